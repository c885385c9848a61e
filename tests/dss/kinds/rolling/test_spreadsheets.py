"""A new plant, brought to the same problem as a demo plant by that plant's exports alone."""

import re
from importlib import import_module

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from orders.models import Plant
from orders.services.plants import create_plant
from orders.tables.plant_data import tables_of
from tests.support.plants import client_as


def copy_by_spreadsheet(client, export, upload, extension):
    answer = client.get(export, {"format": extension})
    file = SimpleUploadedFile(f"table.{extension}", answer.getvalue())
    preview = client.post(upload, {"file": file}).url
    page = client.get(preview).text
    fingerprint = re.search(r'name="fingerprint" value="(.*?)"', page)
    assert fingerprint, (upload, re.findall(r"<(?:li|td|legend)>(.*?)<", page)[:8])
    client.post(preview, {"action": "import", "fingerprint": fingerprint[1]})


@pytest.mark.parametrize(("extension", "language"), [("csv", "pt-br"), ("xlsx", "en")])
@pytest.mark.parametrize("code", ["small", "auto", "diecast"])
def test_a_plant_is_set_up_from_spreadsheets_in_the_order_of_its_tables(db, code, extension, language):
    demo, client = import_module(f"dss.demo.{code}").create(), client_as("planner")
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    settings = Plant.objects.values().get() | {"id": None, "code": "new"}
    new = create_plant(Plant(**settings), None)
    for table in tables_of(demo):
        routes = reverse("table-export", args=[code, table.slug]), reverse("table-import", args=["new", table.slug])
        if table.rows(demo).exists():
            copy_by_spreadsheet(client, *routes, extension)
        assert table.rows(new).count() == table.rows(demo).count(), table.slug
    copy_by_spreadsheet(
        client, reverse("export-orders", args=[code]), reverse("import-orders", args=["new"]), extension
    )
    first, second = (kind_of(demo).planning.build(plant, next_cycle(demo), Choices()).problem for plant in (demo, new))
    assert second == first


@pytest.mark.parametrize("shop", ["shift"], indirect=True)
def test_an_alloy_that_stands_in_for_none_is_not_shown_as_standing_in_for_all(shop):
    rows = client_as("manager").get(f"/plants/{shop.code}/data/alloy-setups/").context["rows"]
    assert {cells[-1].text for _record, cells in rows} == {"–"}
