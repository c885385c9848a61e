"""The guided set-up, the grades that it knows, and the check of a plant's data."""

import pytest

from dss.models import Run
from orders.models import Alloy, AlloyPair, Furnace, Operation, OrderLine, Plant, Reactor
from orders.models.alloys import Family
from orders.services.editing import save_row
from orders.services.plants import create_plant
from orders.setup.data_check import check_data
from orders.setup.grades import recognise
from tests.orders.views.test_imports import Visit
from tests.support.plants import add_line, client_as, planned

SETUP = "/plants/tiny/data/setup/"
FURNACES = {"capacity_1": 1000, "capacity_2": 500, "heat_cost_2": 77, "heats_per_day": 4}
EQUIPMENT = {
    "cycle": FURNACES,
    "daily": FURNACES,
    "shift": {"melt_rate": 500, "machines": 2, "moulds_per_hour": 10},
    "diecast": {"machines": 2, "shots_per_hour": 60},
}
GRADES = {
    Family.CARBON: "WCB, ASTM A216 Gr. WCB, LCC, SAE 1045, Aço 1020, GS-52, A27 65-35, 1.0619",
    Family.LOW_ALLOY: "WC6, A217 WC9, C12A, AISI 4140, 8630, G42CrMo4, A148 90-60",
    Family.MANGANESE: "A128 B2, MN12, Hadfield, GX120Mn13, Aço manganês",
    Family.STAINLESS: "CF8, CF-8M, A351 CF3M, CA6NM, CA15, CD4MCuN, HK40, CN7M, 316L, 1.4408, Inox 304, A890 4A",
    Family.GREY_IRON: "GG25, EN-GJL-250, FC 200, A48 Class 30",
    Family.DUCTILE_IRON: "GGG-40, EN-GJS-500-7, FE 42012, 65-45-12",
    Family.WHITE_IRON: "A532 IIIA, Ni-Hard 4",
    Family.NICKEL: "CW6MC, M35-1, Inconel 625",
    Family.ALUMINIUM: "A356, AlSi9Cu3, ADC12, 380",
    Family.COPPER: "C95800, CuSn10, Manganese bronze",
    Family.ZINC: "Zamak 5",
    None: "Own 7, A01, FREIGHT, 7, -",
}


def newcomer(kind="cycle"):
    """A plant that has only its order book."""
    plant = create_plant(Plant(code="tiny", name="Tiny", kind=kind, currency="USD"), None)
    due = plant.today().replace(day=28)
    rows = [f"A,P1,WCB,20,30,500,{due}", f"B,P2,CF8,4,60,2000,{due}", f"C,P3,CF8,1,60,,{due}"]
    visit = Visit("\n".join(["order,part,alloy,quantity,net_kg,unit_price,due", *rows]))
    visit.press("correct", **{"alloy:WCB": "new", "alloy:CF8": "new"})
    visit.press("import")
    assert visit.response.request["PATH_INFO"] == SETUP
    return plant


def save(**typed):
    """Sends the page's form with what it proposes, but for `typed`."""
    client = client_as("planner")
    form = client.get(SETUP).context["form"]
    values = {field.name: field.value() for field in form} | {"families_seen": " ".join(form.families)} | typed
    return client.post(SETUP, {name: value for name, value in values.items() if value not in (None, False)})


def findings(plant, *, serious=True):
    return {finding.code for finding in check_data(plant) if finding.is_serious == serious}


def forbidden():
    return {(pair.before.code, pair.after.code) for pair in AlloyPair.objects.filter(rule="forbidden")}


@pytest.mark.parametrize("family", GRADES)
def test_common_grades_are_recognised(family):
    found = {name: (grade := recognise(name)) and grade.family for name in GRADES[family].split(", ")}
    assert found == dict.fromkeys(found, family)


@pytest.mark.parametrize("kind", EQUIPMENT)
def test_one_page_makes_every_kind_of_plant_fit_to_plan(db, kind):
    plant = newcomer(kind)
    assert findings(plant) == {"equipment", "prices", "costs"}
    assert save(**EQUIPMENT[kind], plan="1")["Location"] == "/plants/tiny/plan/"
    assert (findings(plant), findings(plant, serious=False)) == (set(), {"estimates"})
    assert {line.scrap_pct for line in OrderLine.objects.all()} == {5}
    assert Run.objects.count() == 1
    plan = planned(Plant.objects.get(), "auto", time_limit=0.3).plan
    assert plan.get("heats") or plan.get("runs") or any(shift["lots"] for shift in plan["shifts"])


def test_the_answers_are_stored_and_estimates_stay_marked_until_they_are_changed(db):
    plant = newcomer()
    save(**FURNACES, yield_pct=60, operation_cores=None, hours_grinding=10)
    assert [(each.capacity_kg, each.heat_cost, each.heat_minutes) for each in Furnace.objects.all()] == [
        (1000, 550, 120),
        (500, 77, 120),
    ]
    assert Reactor.objects.get().heats_per_day == 4
    assert [(each.price_per_kg, each.cost_per_kg) for each in Alloy.objects.order_by("code")] == [(20, 15), (10, 7.5)]
    assert forbidden() == {("CF8", "WCB")}
    # Twenty heats of 1,000 kg, in moulds of 60 kg on average, and half as much again.
    assert dict(Operation.objects.values_list("code", "capacity_min")) == {
        "moulding": 320 * 60,
        "cutting": 92 * 60,
        "grinding": 600,
    }
    furnaces = "/plants/tiny/data/furnaces/"
    assert client_as("planner").get(furnaces).text.count("(estimate)") == 1
    save_row(plant, None, Furnace, Furnace.objects.get(code="F1").pk, {"heat_cost": 600})
    assert "(estimate)" not in client_as("planner").get(furnaces).text


def test_a_bad_answer_stores_nothing(db):
    newcomer()
    form = save(**FURNACES, heat_cost_3=5, scrap_pct=100).context["form"]
    assert (set(form.errors), Furnace.objects.exists()) == ({"capacity_3", "scrap_pct"}, False)


def test_the_rules_of_a_family_that_the_page_did_not_show_are_confirmed_first(db):
    newcomer()
    manganese = {f"family_{Alloy.objects.get(code='CF8').pk}": "manganese"}
    page = save(**FURNACES, **manganese)
    assert (page.context["form"]["wash_manganese_then_carbon"].value(), forbidden()) == (True, set())
    save(**FURNACES, **manganese, families_seen="carbon manganese", wash_carbon_then_manganese="on")
    assert forbidden() == {("WCB", "CF8")}


def test_a_later_alloy_gets_its_familys_rules_and_pairs_set_by_hand_stay(plant):
    low_alloy = save_row(plant, None, Alloy, None, {"code": "4140"})
    wcb = Alloy.objects.get(code="WCB")
    save_row(plant, None, AlloyPair, None, {"before": wcb, "after": low_alloy, "rule": "economic"})
    save_row(plant, None, Alloy, None, {"code": "CF8M"})
    assert findings(plant) == {"wash_rules"}
    save()
    assert (forbidden(), AlloyPair.objects.count()) == ({("CF8", "WCB"), ("CF8M", "WCB")}, 3)
    assert findings(plant) == set()


def test_the_plan_page_says_what_will_make_a_plan_poor_and_links_to_the_cure(plant):
    add_line(plant, "A")
    assert findings(plant) == set()
    Furnace.objects.update(heat_cost=0)
    Operation.objects.all().delete()
    Alloy.objects.update(price_per_kg=0, cost_per_kg=0)
    assert findings(plant) == {"heat_cost", "operations", "prices", "costs"}
    client = client_as("planner")
    page = client.get("/plants/tiny/plan/").text
    assert "4 things will make plans poor" in page
    for address in {cure.address for finding in check_data(plant) for cure in finding.cures}:
        assert (f'href="{address}"' in page, client.get(address).status_code) == (True, 200)
