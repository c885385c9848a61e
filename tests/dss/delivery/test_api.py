from dss.models import Run
from dss.runs.solving import solve_here
from orders.models import OrderLine, Reactor
from tests.support.cycles import edit
from tests.support.plants import add_line, api_as, make_plant, planned, user_with
from tests.support.quotes import accepted, delivery, promised, row

QUOTES, OUTLOOK = "/api/v1/plants/tiny/quotes/", "/api/v1/plants/tiny/outlook/"


def test_an_erp_quotes_accepts_and_orders(plant):
    erp = api_as("erp")
    first, second = (erp.post(QUOTES, [row(15, due="2001-01-01")]) for _ in range(2))
    [line] = first.json()["lines"]
    assert (first.status_code, line["delivery"], line["meets_due"]) == (200, str(delivery(plant, 0)), False)
    answers = [erp.post(f"/api/v1/quotes/{quote.json()['id']}/accept/") for quote in (first, first, second)]
    assert [answer.status_code for answer in answers] == [200, 200, 409]
    ordered = row(15, order="A", due=line["delivery"], quote=first.json()["id"])
    assert erp.post("/api/v1/plants/tiny/order-lines/bulk/", [ordered]).status_code == 200
    assert OrderLine.objects.get().promised == delivery(plant, 0)
    assert [quote["state"] for quote in erp.get(QUOTES).json()["results"]] == ["offered", "ordered"]
    assert erp.post(f"/api/v1/quotes/{first.json()['id']}/cancel/").status_code == 409


def test_bad_input_names_its_row_and_field(plant):
    erp = api_as("erp")
    [fault] = erp.post(QUOTES, [row(), row(-1)]).json()["errors"]
    assert (fault["row"], fault["field"]) == (2, "quantity")
    assert [erp.post(QUOTES, body).status_code for body in ([], {}, [1])] == [400] * 3


def test_roles_and_plants_are_respected(plant):
    quote, manager = accepted(make_plant("other")), api_as("manager")
    assert [manager.post(route, [row()]).status_code for route in (QUOTES, OUTLOOK)] == [403, 403]
    access = user_with("erp").access
    access.all_plants = False
    access.save()
    assert api_as("erp").post(f"/api/v1/quotes/{quote.pk}/cancel/").status_code == 404


def test_an_erp_pulls_expected_dates(plant):
    erp = api_as("erp")
    add_line(plant, "LATE", quantity=5, due=plant.today())
    add_line(plant, "HELD", status="hold")
    assert (erp.get(OUTLOOK).json()["made_at"], erp.get(OUTLOOK + "lines/").json()["count"]) == (None, 0)
    started = erp.post(OUTLOOK)
    assert (started.status_code, started.json()["run"]["status"]) == (202, "queued")
    solve_here(Run.objects.get())
    summary = erp.get(OUTLOOK).json()
    assert (summary["out_of_date"], summary["counts"]["late"], summary["cycles"][0]["late_lines"]) == (False, 1, 1)
    lines = erp.get(OUTLOOK + "lines/").json()["results"]
    assert [(line["order"], line["delivery"], line["reason"]) for line in lines] == [
        ("LATE", str(delivery(plant, 0)), None),
        ("HELD", None, "The line is on hold."),
    ]
    assert erp.get(OUTLOOK + "lines/?standing=undated").json()["results"] == lines[1:]


def test_a_run_lists_the_promises_that_it_misses(plant):
    promised(plant, "A", 15)
    edit(Reactor.objects.get(), max_heats=1)
    assert api_as("manager").get(f"/api/v1/runs/{planned(plant).pk}/promises/").json()["missed"] == [
        {"key": "A/1", "promised": str(delivery(plant, 0)), "expected": str(delivery(plant, 1))}
    ]
