"""Putting a file right in its preview, and next week's export of it."""

import re
from datetime import date

import pytest

from orders.models import Alloy, AlloyAlias, Furnace, OrderLine
from tests.orders.views.test_imports import BOOK, Visit
from tests.support.plants import add_line, client_as

HEADER = "order,line,part,description,alloy,quantity,Net Weight (lb),unit_price,due"
GOOD = "SO1,1,P1,Hub,WCB,2,100,50,2027-01-25"
NO_DATE = "SO2,1,P2,Cover,WCB,3,10,20,TBD"
NO_WEIGHT = "SO3,1,P3,Yoke,WCB,1,,30,2027-02-25"
FREIGHT = "SO4,1,FRT,Freight,,1,,99,2027-01-26"


def book(*rows):
    return "\n".join([HEADER, *rows])


def proposals(visit):
    return {f"alloy:{each.name}": choice for each, choice in visit.response.context["unknown_alloys"]}


def test_the_totals_are_those_of_the_open_castings(plant):
    rows = [
        "A,1,P,WCB,10,4,50,100,2027-01-25,",
        "A,2,P,WCB,5,,50,,2027-03-01,",
        "B,1,P,WCB,7,7,50,9,2027-01-13,cancelled",
    ]
    visit = Visit("\n".join(["order,line,part,alloy,quantity,open_quantity,poured_kg,unit_price,due,status", *rows]))
    totals = visit.response.context["totals"]
    assert (totals.lines, totals.orders, totals.ordered, totals.still_open) == (3, 2, 22, 9)
    assert (totals.tonnes, totals.value, totals.unpriced) == (pytest.approx(0.45), 400, 1)
    assert (totals.first_due, totals.last_due) == ("2027-01-13", "2027-03-01")


def test_odd_rows_are_put_right_once_and_next_week_asks_nothing(plant):
    visit = Visit(book(GOOD, NO_DATE, NO_WEIGHT, FREIGHT))
    assert not visit.can_import
    visit.press("correct", **{"cell:3:due": "2027-03-01", "cell:4:net_kg": "200", "row:5": "always:part"})
    assert not OrderLine.objects.exists()
    assert "3 new, 0 changed, 0 unchanged. 1 row was left out." in visit.press("import")
    assert OrderLine.objects.get(order="SO3").net_kg == pytest.approx(90.718, abs=1e-3)
    assert "Freight" in client_as("erp").get(BOOK).text

    again = Visit(book(FREIGHT.replace("SO4", "SO9"), NO_WEIGHT, NO_DATE, GOOD))
    assert "from an earlier upload" in again.text
    assert "0 new, 0 changed, 3 unchanged. 1 row was left out." in again.press("import")


def test_what_the_erp_says_later_replaces_a_correction(plant):
    visit = Visit(book(NO_DATE, NO_WEIGHT))
    visit.press("correct", **{"cell:2:due": "2027-03-01", "row:3": "out"})
    visit.press("import")
    assert "1 row was left out" in Visit(book(NO_WEIGHT, NO_DATE)).press("import")
    assert not Visit(book(NO_DATE.replace("TBD", "ask Sales"))).can_import
    assert not Visit(book(NO_DATE.replace("SO2", "SO7"))).can_import
    Visit(book(NO_DATE.replace("TBD", "2027-04-20"), NO_WEIGHT.replace(",,", ",5,"))).press("import")
    assert [line.due for line in OrderLine.objects.all()] == [date(2027, 4, 20), date(2027, 2, 25)]


def test_a_remembered_correction_and_a_rule_can_be_undone(plant):
    visit = Visit(book(GOOD, NO_DATE, FREIGHT))
    visit.press("correct", **{"cell:3:due": "2027-03-01", "always-key": "description", "always-text": "freight"})
    visit.press("import")
    again = Visit(book(GOOD, NO_DATE, FREIGHT))
    again.press("", undo="3")
    again.press("", **{"no-longer": "description:freight"})
    assert {fault.row for fault in again.response.context["faults"].rows} == {3, 4}


def test_a_row_that_is_left_out_does_not_cancel_its_stored_line(plant):
    add_line(plant, "SO2", part="P2")
    add_line(plant, "GONE")
    visit = Visit(book(GOOD, NO_DATE))
    visit.press("correct", **{"row:3": "out"})
    visit.press("import", cancel_missing="on")
    assert [line.order for line in OrderLine.objects.filter(status="cancelled")] == ["GONE"]


def test_one_cause_is_shown_once_by_its_label_and_mended_at_once(plant):
    rows = [f"SO{number},P{number},WCB,1,2027-01-25" for number in range(600)]
    visit = Visit("\n".join(["order,part,alloy,quantity,due", *rows]))
    shown = re.sub(r"<[^>]*>", "", visit.text)
    assert (shown.count("Give the poured weight"), "600 rows" in shown, "poured_kg" in shown) == (1, True, False)
    assert len(re.findall("<input|<select", visit.text)) < 1000
    visit.press("correct", **{"cells:poured_kg:empty": "12.5", "cell:2:poured_kg": "7"})
    weights = [row.record.poured_kg for row in visit.response.context["preview"].created]
    assert weights == [7] + [12.5] * 599


@pytest.mark.parametrize("typed", [{"cell:3:due": "soon"}, {"cell:4:net_kg": "nan"}, {"cell:4:net_kg": "1e400"}])
def test_a_typed_value_that_is_none_is_refused_with_its_row(plant, typed):
    visit = Visit(book(GOOD, NO_DATE, NO_WEIGHT))
    assert re.search("row [34]: “.*” cannot be used for", visit.press("correct", **typed))
    assert visit.response.context["faults"].total == 2


def test_a_typed_value_is_checked_like_any_other(plant):
    visit = Visit(book(NO_WEIGHT))
    visit.press("correct", **{"cell:2:net_kg": "-5", "cell:99:due": "2027-01-01", "cell:x:nothing": "1"})
    assert (visit.can_import, [fault.key for fault in visit.response.context["faults"].rows]) == (False, ["net_kg"])


def test_unknown_alloys_are_added_or_named_but_never_guessed(plant):
    names = ["CF8M", "cf-8m", "CF8M", "ASTM A216 Gr. WCB", "WBC", "Own 7"]
    text = book(*(GOOD.replace("SO1", f"SO{number}").replace("WCB", name) for number, name in enumerate(names)))
    visit = Visit(text)
    proposed = proposals(visit)
    assert proposed == {"alloy:CF8M": "new", "alloy:ASTM A216 Gr. WCB": "as:WCB", "alloy:WBC": "", "alloy:Own 7": "new"}
    visit.press("update", **proposed)
    assert Alloy.objects.count() == 2
    assert "“WBC” is read as the alloy WCB" in visit.press("", accept="WBC", **proposed)
    visit.press("import")
    assert [line.alloy.code for line in OrderLine.objects.all()] == ["CF8M"] * 3 + ["WCB", "WCB", "Own 7"]
    assert Visit(text).can_import


def test_alloys_are_added_all_or_none_and_only_by_who_may(plant):
    text = book(GOOD.replace("WCB", "4140"), NO_DATE.replace("WCB", "X" * 41))
    visit = Visit(text)
    assert "at most 40 characters" in visit.press("correct", **proposals(visit))
    erp = Visit(text, "erp")
    address = erp.response.request["PATH_INFO"]
    assert erp.client.post(address, {"action": "correct", "alloy:4140": "new"}).status_code == 403
    assert (Alloy.objects.count(), AlloyAlias.objects.count()) == (2, 0)


def test_a_table_of_plant_data_is_put_right_in_the_same_way(plant):
    visit = Visit("code,reactor,capacity_kg\nF2,R1,large\nF3,R9,300", address="/plants/tiny/data/furnaces/import/")
    visit.press("correct", **{"cell:2:capacity_kg": "2000", "row:3": "out"})
    visit.press("import")
    assert [furnace.capacity_kg for furnace in Furnace.objects.all()] == [1000, 2000]


def test_the_files_text_stays_text_among_the_corrections(plant):
    visit = Visit(book('<i>1</i>,1,"<b>P""</b>",<u>x</u>,<s>A</s>,1,1,1,<em>'))
    assert not re.search("<(i|b|u|s|em)>", visit.response.text)
    visit.press("correct", **{"row:2": "always:part"})
    assert not re.search("<(i|b|u|s|em)>", visit.response.text)
