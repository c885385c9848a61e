"""Each kind of plant in the middle of its work, read page by page with the translations blotted out."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from dss.delivery.quotes import give_quote
from dss.models import Release
from dss.releases.releasing import release_run
from dss.workbench.manage import main_scenario
from orders.models.plant import time_zones
from orders.tables.order_book import ORDER_BOOK
from solvers.registry import METHODS
from tests.support.languages import Page, crawl, english_in
from tests.support.plants import add_line, client_as
from tests.support.rolling import order
from tests.support.scenarios import work_off

pytestmark = pytest.mark.usefixtures("blotted")

BOOK = "Pedido;Item;Peça;Liga;Qtde;Peso Bruto;Entrega\nN1;1;P9;WCB;2;10,5;25/01/2031\n"
FAULTY_BOOK = BOOK + "N2;1;P9;WBC;x;-1;03/04\n"
# A fault names its column as the file does, and by the key that exports and the API use.
FROM_THE_FILES = [*re.findall(r"[^;\n]{2,}", FAULTY_BOOK), *(f"({column.key})" for column in ORDER_BOOK.columns)]


def plan(client, plant, method):
    address = reverse("workbench-plan", args=[plant.code, main_scenario(plant).pk])
    client.post(address, {"method": method, "time_limit": 60})
    work_off()
    return main_scenario(plant).run


def upload(client, plant, text):
    file = SimpleUploadedFile("1.csv", text.encode())
    return client.post(reverse("import-orders", args=[plant.code]), {"file": file}).url


def pages_of(plant, method):
    """With one cycle closed and the next planned. All is done in English, as a colleague may have done it."""
    client, home = client_as("administrator"), f"/plants/{plant.code}/"
    release = release_run(plan(client, plant, method), None)
    client.post(reverse("cycle-pour", args=[plant.code, release.pk]), follow=True)
    pages = crawl(client, f"{home}cycles/")
    client.post(reverse("cycle-close", args=[plant.code, release.pk]), follow=True)
    assert Release.objects.get().closed_on
    add_line(plant, "7", part="P", quantity=3, poured_kg=10, due=plant.today())
    give_quote(plant, None, [{"part": "P", "quantity": 2, "poured_kg": 10}])
    plan(client, plant, method)
    client.post(f"{home}outlook/")
    workbench = f"{home}plan/scenarios/{main_scenario(plant).pk}/"
    client.post(f"{workbench}bottlenecks/")
    work_off()
    previews = [upload(client, plant, book) for book in (BOOK, FAULTY_BOOK)]
    later = crawl(client, home, f"{home}plan/", f"{workbench}lines/?show=all", *previews)
    return {f"{address} (poured)": page for address, page in pages.items()} | later


def assert_portuguese(pages):
    methods = [name for names in METHODS.values() for name in names]
    english = english_in(pages, [*time_zones(), *methods, *FROM_THE_FILES])
    assert not english, "\n".join(f"{address}: {text}" for text, address in english.items())
    assert [
        number for page in pages.values() for number in page.numbers if not re.fullmatch(r"[-+\d.e]+", number)
    ] == []


def test_english_is_found_among_the_blots(plant):
    page = Page('<p title="Full">▒ WCB ▒</p><td>4 Mar</td><td>0.5 kg</td><td>1.500,5 kg</td>')
    assert list(english_in({"/": page})) == ["Full", "4 Mar", "0.5 kg"]


def test_the_pages_outside_a_plant(db):
    pages = crawl(client_as("administrator"), "/", "/plants/", "/missing/")
    assert {"/users/new/", "/status/", "/new-plant/"} <= pages.keys()
    assert_portuguese(pages)


def test_the_pages_of_a_jobbing_foundry(plant):
    add_line(plant, "1", part="P", quantity=25, poured_kg=99.5, customer="Acme")
    add_line(plant, "2", alloy="CF8", quantity=4, due=plant.today())
    add_line(plant, "3", poured_kg=5000)
    add_line(plant, "4", status="hold")
    pages = pages_of(plant, "greedy")
    assert {"papers", "heat", "quotes", "history", "furnaces"} <= {part for path in pages for part in path.split("/")}
    assert_portuguese(pages)


def test_the_pages_of_the_other_kinds(shop):
    order(shop, "1", 40, week=1)
    order(shop, "2", 130, week=2)
    order(shop, "3", 5, week=2, part="Q")
    order(shop, "4", 5, week=9, part="Q")
    pages = pages_of(shop, "auto")
    assert {"papers", "lines", "quotes", "history"} <= {part for path in pages for part in path.split("/")}
    assert_portuguese(pages)
