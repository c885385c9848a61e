import gettext
from dataclasses import astuple
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from django import conf
from django.test import Client
from django.utils import timezone, translation

from dss.core.charts import figure
from dss.ops.translations import CATALOGUE, catalogue
from orders import formats
from orders.importing.table_columns import specification_of
from orders.importing.targets import BOOK, find_target
from orders.spreadsheets.reading import read_table
from orders.spreadsheets.recognition.headers import Vocabulary
from orders.tables.order_book import ORDER_BOOK
from orders.tables.plant_data import TABLES, tables_of
from tests.support.plants import add_line, api_as, client_as, user_with

PORTUGUESE = {"Accept-Language": "pt-BR"}


@pytest.fixture
def portuguese():
    with translation.override("pt-br"):
        yield


@pytest.mark.parametrize(
    ("asked", "language"),
    [("pt-BR", "pt-br"), ("pt", "pt-br"), ("pt-PT,en;q=0.5", "pt-br"), ("en-US,pt;q=0.5", "en"), ("de", "en")],
)
def test_the_browser_chooses_the_language(db, asked, language):
    user_with("planner")
    answer = Client().get("/login/", headers={"Accept-Language": asked})
    assert answer.headers["Content-Language"] == language
    assert ("Pular para o conteúdo" in answer.text) == (language == "pt-br")


def test_the_menu_overrules_the_browser(db):
    client = client_as("planner")
    client.post("/language/", {"language": "pt-br"})
    assert "Ainda não há fábricas" in client.get("/plants/", headers={"Accept-Language": "en"}).text


def test_our_words_win_over_those_of_django(portuguese):
    ours = {entry.id: entry.string for entry in catalogue.read(CATALOGUE) if not (entry.pluralizable or entry.context)}
    del ours[""]
    djangos = gettext.translation("django", Path(conf.__file__).parent / "locale", ["pt_BR"])
    assert any(djangos.gettext(text) not in (text, word) for text, word in ours.items())
    assert {text: translation.gettext(text) for text in ours} == ours


def test_zero_is_plural(portuguese):
    words = [translation.ngettext("%(count)s casting", "%(count)s castings", n) % {"count": n} for n in (0, 1, 2)]
    assert words == ["0 peças", "1 peça", "2 peças"]


def test_figures_and_dates(portuguese):
    assert (formats.number(1234.5, 1), formats.percent(0.006, 1)) == ("1.234,5", "0,6%")
    assert (formats.money(1234, "BRL"), formats.money(2.5, "USD")) == ("R$\u00a01.234", "US$\u00a02,50")
    assert (formats.day(date(2027, 3, 4)), formats.long_day("2027-03-04")) == ("04/03/2027", "4 de março de 2027")
    with timezone.override("America/Sao_Paulo"):
        assert formats.moment(datetime(2027, 3, 4, 1, 30, tzinfo=UTC)) == "03/03/2027 22:30"
    assert figure([])["layout"]["separators"] == ",."


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        ({"time_limit": "soon"}, "time_limit: Um número válido é necessário."),
        ({"weights": {"margin": 101}}, "weights.margin: Informe 100 ou menos."),
        ({"method": "beam", "options": {"width": 1001}}, "options.width: Informe 1.000 ou menos."),
        ({"method": "beam", "options": {"depth": 1}}, "options.depth: Este campo não existe."),
    ],
)
def test_the_api_refuses_in_portuguese(plant, body, detail):
    add_line(plant, "A")
    assert api_as("planner").post("/api/v1/plants/tiny/runs/", body, headers=PORTUGUESE).json()["detail"] == detail


def test_a_wrong_password_and_a_lockout_are_in_portuguese(db):
    user_with("planner")
    wrong = {"username": "planner", "password": "wrong"}
    pages = [Client().post("/login/", wrong, headers=PORTUGUESE).text for _ in range(5)]
    assert "senha corretos" in pages[0]
    assert "Muitas tentativas com senha errada" in pages[-1]


@pytest.mark.parametrize("form", ["xlsx", "csv"])
def test_an_export_made_in_portuguese_imports_back_in_either_language(plant, form):
    add_line(plant, "0041", poured_kg=1.234, unit_price=1234.5, status="hold", customer="São João")
    client = client_as("planner")
    for slug in (BOOK, *(table.slug for table in tables_of(plant) if table.rows(plant).exists())):
        address = "/plants/tiny/book/export/" if slug == BOOK else f"/plants/tiny/data/{slug}/export/"
        content = client.get(address, {"format": form}, headers=PORTUGUESE).getvalue()
        for language in ("pt-br", "en"):
            with translation.override(language):
                target = find_target(plant, slug)
                reading = read_table(content, target.specification)
                assert reading.is_valid, slug
                assert astuple(target.apply(reading, None, None, False))[:3] == (0, 0, len(target.records())), slug


def test_a_column_headed_by_its_portuguese_label_is_recognised(portuguese):
    missed = [
        (column.key, str(column.label))
        for specification in (ORDER_BOOK, *map(specification_of, TABLES))
        for vocabulary in [Vocabulary(specification, {})]
        for column in specification.columns
        if not column.prefix and column not in [found.column for found in vocabulary.guess(str(column.label))[:1]]
    ]
    assert missed == []
