"""Finds English on a page: every translation is blotted out, so whatever words remain were never translated."""

import html
import json
import re
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit

import pytest
from django.apps import apps
from django.db import models
from django.utils import translation
from django.utils.translation import trans_real

from dss.ops.translations.catalogue import FIELD

SPOKEN = {"alt", "aria-label", "data-confirm", "data-unreachable", "hx-confirm", "label", "placeholder", "title"}
SPOKEN_IN_CHARTS = {"hovertext", "name", "text", "ticktext"}
LINKS = {"href", "hx-get", "data-sheet"}
# The same in both languages.
NEUTRAL = {"fornada", "kg", "min", "br", "csv", "xlsx", "english", "sqlite", "postgresql", "redis", "gb", "ctrl"}
WEEKDAYS = {"dom", "seg", "ter", "qua", "qui", "sex"}
WORD = re.compile(r"[A-Za-z]{2,}")
# A decimal point, or a date with its year first.
ENGLISH_FIGURE = re.compile(r"(?<![\w.])\d+\.\d{1,2}(?![\w.])|\b\d{4}-\d\d-\d\d\b")


@pytest.fixture(autouse=True)
def _language_is_forgotten():
    """A request leaves its language active in the thread, which the next test must not inherit."""
    yield
    translation.deactivate()


@pytest.fixture
def blotted(monkeypatch):
    """What has a Portuguese translation, ours or a library's, comes out as blots around its fields."""
    portuguese = trans_real.translation("pt-br")
    known, one, several = portuguese._catalog, portuguese.gettext, portuguese.ngettext

    def blot(sentence):
        return "▒".join(["", *FIELD.findall(sentence), ""])

    def gettext(text):
        return blot(one(text)) if text in known or (text, 0) in known else text

    def ngettext(text, plural, count):
        return blot(several(text, plural, count)) if (text, 0) in known else plural

    monkeypatch.setattr(portuguese, "gettext", gettext)
    monkeypatch.setattr(portuguese, "ngettext", ngettext)


class Page(HTMLParser):
    """What a user reads, where they can go, and the values of the number boxes."""

    def __init__(self, source):
        super().__init__()
        self.texts, self.links, self.numbers, self.verbatim = [], [], [], False
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        attributes = {name: value for name, value in attributes if value}
        self.verbatim = tag in ("code", "pre") or attributes.get("translate") == "no"
        self.texts += [attributes[name] for name in SPOKEN & attributes.keys()]
        self.texts += _chart_texts(json.loads(attributes.get("data-figure", "{}")))
        self.links += [attributes[name] for name in sorted(LINKS & attributes.keys())]
        if attributes.get("type") in ("number", "range") or tag in ("progress", "data"):
            self.numbers += [attributes[name] for name in ("value", "min", "max") if name in attributes]

    def handle_endtag(self, tag):
        self.verbatim = False

    def handle_data(self, text):
        if text.strip() and not self.verbatim:
            self.texts.append(text.strip())


def _chart_texts(part, spoken=False):
    if isinstance(part, dict):
        return [text for name, inner in part.items() for text in _chart_texts(inner, name in SPOKEN_IN_CHARTS)]
    if isinstance(part, list):
        return [text for inner in part for text in _chart_texts(inner, spoken)]
    return [html.unescape(part)] if spoken and isinstance(part, str) else []


def crawl(client, *starts):
    """By address, one page of each shape that links lead to. Addresses that differ only in numbers have one shape."""
    waiting, shapes, pages = list(starts), set(), {}
    while waiting:
        address = waiting.pop(0)
        parts = urlsplit(address)
        shape = re.sub(r"\d+", "", parts.path)
        is_new = address in starts or shape not in shapes
        if address in pages or not is_new or not parts.path.startswith(starts[0]) or "export" in shape:
            continue
        shapes.add(shape)
        answer = client.get(address, follow=True, headers={"Accept-Language": "pt-BR"})
        if answer.status_code != 405 and "html" in answer.get("Content-Type", ""):
            pages[address] = Page(answer.text)
            waiting += [urljoin(address, link) for link in pages[address].links]
    translation.deactivate()
    return pages


def typed_by_users():
    """The names and codes in the database, which stay as they were typed."""
    tables = [*apps.get_app_config("orders").get_models()]
    tables += map(apps.get_model, ("auth.User", "dss.Scenario", "dss.Scrap", "dss.Heat"))
    return {
        text
        for table in tables
        for field in table._meta.fields
        if isinstance(field, models.CharField) and not field.choices and field.name != "password"
        for text in table.objects.values_list(field.name, flat=True).distinct()
        if text and len(text) > 1
    }


def english_in(pages, also=()):
    """By text that is not Portuguese, the address of a page that has it."""
    names = sorted({*typed_by_users(), *also}, key=len, reverse=True)
    typed = re.compile("|".join(rf"(?<![A-Za-z]){re.escape(name)}(?![A-Za-z])" for name in names))
    texts = {text: address for address, page in pages.items() for text in page.texts}
    return {text: address for text, address in texts.items() if is_english(typed.sub(" ", text))}


def is_english(text):
    return bool({word.lower() for word in WORD.findall(text)} - NEUTRAL - WEEKDAYS or ENGLISH_FIGURE.search(text))
