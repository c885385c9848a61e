import re
from gettext import translation

import pytest
from babel.messages import Catalog

from dss.ops.translations import CATALOGUE, catalogue
from dss.ops.translations.compiling import compiled_folder
from dss.ops.translations.extraction import Text, in_python, in_template, marked_texts
from tests.support.languages import Page, is_english
from tests.support.server import ROOT

HEATS = Text("%(count)d heat", "%(count)d heats")


def test_every_marked_text_is_translated_and_nothing_else_is():
    faults = list(catalogue.faults(catalogue.read(CATALOGUE), marked_texts(ROOT)))
    assert faults == [], "run `make translations`, and translate what it lists"


@pytest.mark.parametrize(
    ("text", "translated", "flags", "fault"),
    [
        (Text("Heat"), "", [], "untranslated"),
        (HEATS, ("%(count)d corrida", ""), [], "untranslated"),
        (Text("Heat"), "Corrida", ["fuzzy"], "fuzzy"),
        (HEATS, ("%(count)d corrida", "%(count)s corridas"), [], "fields differ"),
        (Text("No {alloy}"), "Sem {liga}", [], "fields differ"),
        (Text("<b>Full</b>"), "<b>Cheio", [], "fields differ"),
        (Text("100%% full"), "100% cheio", [], "fields differ"),
    ],
)
def test_a_bad_translation_is_found(text, translated, flags, fault):
    entries = Catalog()
    entries.add(text[:2] if text.plural else text.singular, translated, flags=flags)
    assert list(catalogue.faults(entries, {text: ["a.py"]})) == [f"{fault}: {text.singular!r} in a.py"]


def test_an_update_keeps_translations_drops_the_obsolete_and_adds_the_new(tmp_path):
    path, marked = tmp_path / "django.po", {HEATS: ["a.py"], Text("Alloy"): ["b.py"]}
    path.write_text(catalogue.HEADER + 'msgid "Old"\nmsgstr "Velho"\n\nmsgid "Alloy"\nmsgstr "Liga"\n')
    before = list(catalogue.faults(catalogue.read(path), marked))
    assert before == ["not in the catalogue: '%(count)d heat' in a.py", "obsolete: 'Old'"]
    catalogue.write(path, catalogue.updated(catalogue.read(path), marked))
    assert {text: entry.string for text, entry in catalogue.entries(catalogue.read(path)).items()} == {
        HEATS: ("", ""),
        Text("Alloy"): "Liga",
    }


def test_a_changed_catalogue_is_compiled_anew(tmp_path):
    path = tmp_path / "pt_BR" / "LC_MESSAGES" / "django.po"
    path.parent.mkdir(parents=True)
    for word in ("Fornada", "Corrida"):
        path.write_text(catalogue.HEADER + f'msgid "Heat"\nmsgstr "{word}"\n')
        assert translation("django", compiled_folder(tmp_path, path), ["pt_BR"]).gettext("Heat") == word


def test_every_way_of_marking_is_found():
    code = """f"{_('a')}"; ngettext_lazy("b", "bs"); pgettext("c", "d"); Message("e" " {f}", f=1); gettext(name)
Field(title="g", description="h"); Field(description="only for the schema")"""
    assert set(in_python(code)) == {Text("a"), Text("b", "bs"), Text("d", context="c"), *map(Text, ["e {f}", "g", "h"])}
    template = """_("not marked") {% translate "it's" context "c" %} {% include "x" with label=_("a") %}
{% blocktranslate count n=1 trimmed %} {{ n }}% b {% plural %}{{ n }}% "bs"{% endblocktranslate %}"""
    assert set(in_template(template)) == {Text("it's", context="c"), Text("a"), Text("%(n)s%% b", '%(n)s%% "bs"')}


def unmarked_in(template):
    marked = r"\{% blocktranslate.*?endblocktranslate %\}|\{% comment.*?endcomment %\}|\{#.*?#\}|\{%.*?%\}|\{\{.*?\}\}"
    classes = r"\{% block layout %\}.*?\{% endblock %\}"
    plain = re.sub(f"{classes}|{marked}", " ", template, flags=re.DOTALL)
    return [text for text in Page(plain).texts if is_english(text)]


def test_no_template_has_unmarked_words():
    assert unmarked_in('<p title="Full">{% translate "Heat" %} {{ kg }} kg left</p>') == ["Full", "kg left"]
    found = {path: unmarked_in(path.read_text(encoding="utf-8")) for path in (ROOT / "templates").rglob("*.html")}
    assert not any(found.values()), "\n".join(f"{path}: {texts}" for path, texts in found.items() if texts)
