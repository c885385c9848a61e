from dss.models import Quote, Run
from dss.runs.solving import solve_here
from tests.support.plants import add_line, client_as
from tests.support.quotes import accepted, quoted

QUOTES, OUTLOOK = "/plants/tiny/quotes/", "/plants/tiny/outlook/"


def form(second_line, **more):
    """The first line is left blank."""
    boxes = {f"form-1-{name}": value for name, value in second_line.items()}
    return {"form-TOTAL_FORMS": 3, "form-INITIAL_FORMS": 0, **boxes, **more}


def test_a_fault_stands_beside_its_box_and_what_was_typed_stays(plant):
    lines = client_as("planner").post(QUOTES, form({"part": "NEW", "quantity": 2})).context["lines"]
    assert (list(lines[1].errors), lines[1]["part"].value(), Quote.objects.count()) == (["alloy"], "NEW", 0)


def test_an_empty_form_says_so_and_more_lines_can_be_had(plant):
    client = client_as("planner")
    assert "from 1 to" in client.post(QUOTES, form({})).text
    assert len(client.post(QUOTES, form({"part": "NEW"}, more="")).context["lines"]) == 6


def test_a_quote_that_no_longer_holds_says_so_and_can_be_asked_again(plant):
    offer, client = quoted(plant, 15, part="<b>x</b>").quote, client_as("planner")
    accepted(plant, 15)
    refusal = client.post(f"{QUOTES}{offer.pk}/accept/", follow=True).text
    assert "no longer holds" in refusal
    assert "<b>x</b>" not in refusal
    again = client.post(f"{QUOTES}{offer.pk}/again/", follow=True).context["quote"]
    assert again.delivery > offer.delivery


def test_a_manager_reads_but_cannot_ask(plant):
    quote, client = quoted(plant).quote, client_as("manager")
    assert "Find the date" not in client.get(QUOTES).text
    routes = (QUOTES, OUTLOOK, *(f"{QUOTES}{quote.pk}/{action}/" for action in ("accept", "again", "cancel")))
    assert {client.post(route).status_code for route in routes} == {403}


def test_the_outlook_page_waits_then_shows_late_lines_then_goes_out_of_date(plant):
    client = client_as("planner")
    add_line(plant, "OVERDUE", quantity=5, due=plant.today())
    add_line(plant, "EASY", quantity=5)
    assert "No worker is running" in client.post(OUTLOOK, follow=True).text
    solve_here(Run.objects.get())
    assert client.get(OUTLOOK + "progress/").headers["HX-Refresh"] == "true"
    shown = [[str(row.line) for row in client.get(OUTLOOK + query).context["page"]] for query in ("", "?q=easy")]
    assert shown == [["OVERDUE/1"], ["EASY/1"]]
    assert "out of date" not in client.get(OUTLOOK).text
    add_line(plant, "NEW")
    assert "out of date" in client.get(OUTLOOK).text
