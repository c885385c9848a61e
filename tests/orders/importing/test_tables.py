import random
from contextlib import suppress
from dataclasses import astuple

import pytest

from orders.errors import InvalidDataError
from orders.importing import order_lines, uploads
from orders.importing.targets import BOOK, export, find_target
from orders.models import Alloy, CapacityOverride, Furnace, OrderLine, Part, Stage, Upload
from orders.services.writing import changing
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.reading import read_table
from orders.spreadsheets.writing import write_csv, write_xlsx
from orders.tables.plant_data import tables_of
from tests.orders.spreadsheets.test_fuzz import ROUNDS, damaged
from tests.support.plants import make_plant

FORMS = [lambda sheet: write_xlsx([sheet]), write_csv, lambda sheet: write_csv(sheet, decimal_comma=True)]
LINE = {
    "order": "004100",
    "line": "01",
    "customer": "=SUM(A1)",
    "part": "-007",
    "description": "'a\nb",
    "alloy": "WCB",
    "quantity": 9,
    "open_quantity": 7,
    "poured_kg": 1.234,
    "unit_price": 0.1 + 0.2,
    "due": "2027-03-04",
    "partial": False,
    "status": "hold",
    "scrap_pct": 2.5,
    "minutes": {"grinding": 1 / 3},
}


def take(plant, slug, content):
    target = find_target(plant, slug)
    reading = read_table(content.encode() if isinstance(content, str) else content, target.specification)
    assert reading.is_valid, (slug, reading.faults, reading.questions)
    return astuple(target.apply(reading, None, None, False))[:3]


def faults_of(plant, slug, text):
    with pytest.raises(InvalidDataError) as caught:
        take(plant, slug, text)
    return {(fault.row, fault.field): fault.message for fault in caught.value.faults}


@pytest.fixture
def full_plant(plant):
    order_lines.apply(plant, [LINE], None)
    with changing(plant, None) as change:
        furnace = Furnace.objects.get()
        change.save(Alloy(plant=plant, code='13% Cr, "soft"', name="@home"))
        change.save(CapacityOverride(plant=plant, cycle=3, furnace=furnace, max_heats=0, note="Total"))
        furnace.alloys.set(Alloy.objects.all())
    return plant


def filled_tables(plant):
    return [*(table.slug for table in tables_of(plant) if table.rows(plant).exists()), BOOK]


@pytest.mark.parametrize("write", FORMS)
def test_every_export_imports_back_unchanged(full_plant, write):
    for slug in filled_tables(full_plant):
        target = find_target(full_plant, slug)
        assert take(full_plant, slug, write(export(target))) == (0, 0, len(target.records())), slug


def test_the_exports_of_one_plant_set_up_another(full_plant):
    other = make_plant("other")
    for slug in filled_tables(full_plant):
        take(other, slug, write_csv(export(find_target(full_plant, slug))))
        copied, original = (list(export(find_target(plant, slug)).rows) for plant in (other, full_plant))
        assert list(map(rounded, copied)) == list(map(rounded, original)), slug


def rounded(row):
    return [round(cell, 8) if isinstance(cell, float) else cell for cell in row]


def test_bringing_an_export_back_does_not_let_a_late_erp_reopen_a_delivery(full_plant):
    OrderLine.objects.update(delivered=6)
    take(full_plant, BOOK, write_csv(export(find_target(full_plant, BOOK))))
    order_lines.apply(full_plant, [LINE], None)
    assert OrderLine.objects.get().delivered == 6


def test_furnaces_as_a_brazilian_planner_types_them(plant):
    text = "Fornos\n\nForno;Reator;Capacidade (t);Alloys\nF1;R1;1,5;wcb, CF8\nF2;r1;0,5;\nTotal;;2,0;"
    assert take(plant, "furnaces", text) == (1, 1, 0)
    found = [(f.code, f.capacity_kg, f.heat_cost, f.alloys.count(), f.history.count()) for f in Furnace.objects.all()]
    assert found == [("F1", 1500, 100, 2, 2), ("F2", 500, 0, 0, 1)]


def test_parts_under_the_order_books_headers(plant):
    assert take(plant, "parts", "Cód. Peça;Descrição;Liga;Peso Bruto (lb);min:Grinding\n007;Tampa;WCB;100;2,5") == (
        1,
        0,
        0,
    )
    part = Part.objects.get()
    assert (part.code, part.description, part.poured_kg, part.minutes) == ("007", "Tampa", 45.359237, {"grinding": 2.5})


def test_an_empty_cell_empties_only_what_may_be_empty(full_plant):
    assert take(full_plant, "parts", "code,poured_kg,scrap_pct,min:grinding\n'-007,,,") == (0, 1, 0)
    part = Part.objects.get()
    assert (part.poured_kg, part.scrap_pct, part.minutes, part.description) == (None, 2.5, {}, "'a\nb")


def test_a_new_alloy_gets_a_colour_and_an_old_one_keeps_it(plant):
    colour = Alloy.objects.get(code="WCB").colour
    assert take(plant, "alloys", "Liga;Preço/kg;colour\nMN12;R$ 14,50;\nWCB;10;") == (1, 0, 1)
    assert Alloy.objects.get(code="MN12").colour.startswith("#")
    assert Alloy.objects.get(code="WCB").colour == colour


def test_every_fault_is_raised_and_nothing_stored(plant):
    found = faults_of(
        plant, "furnaces", "code,reactor,capacity_kg\nF2,R1,5\nF3,R11,5\nF4,R1,\nF5,,5\nF6,R1,-1\nF2,R1,6"
    )
    assert set(found) == {(3, "reactor"), (4, "capacity_kg"), (5, "reactor"), (6, "capacity_kg"), (7, None)}
    assert "did you mean “R1”" in found[3, "reactor"]
    assert Furnace.objects.count() == 1


def test_a_damaged_export_of_any_table_is_previewed_or_refused(full_plant):
    outcomes = set()
    for slug in filled_tables(full_plant):
        target = find_target(full_plant, slug)
        content = write_csv(export(target))
        for seed in range(ROUNDS // 10):
            with suppress(SheetError):
                upload = Upload(content=damaged(content, random.Random(seed)))
                outcomes.add(uploads.review(target, upload).preview is None)
    assert outcomes == {True, False}


def test_the_models_constraints_hold(plant):
    assert "Choose a reactor" in faults_of(plant, "capacities", "cycle,furnace,capacity_min\n3,F1,100")[2, None]
    assert faults_of(plant, "stages", "code,position\nnew,1")
    assert faults_of(plant, "stages", "code,position\nfirst,9\nsecond,9")
    assert Stage.objects.count() == 4
