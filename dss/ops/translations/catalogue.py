"""Brings the catalogue into step with the marked texts, and says what is wrong with its translations."""

import re
from collections import Counter
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog, Message, pofile

from dss.ops.translations.extraction import Text

FIELD = re.compile(r"%\(\w+\)[-#\d.]*[a-z]|%[sd%]|\{[^{}]*\}|</?\w[^<>]*>")
# Babel would add a date and its own version, which would change the file on every update.
HEADER = r"""# Fornada in Brazilian Portuguese. docs/languages.md has the glossary, and says how to update this file.
msgid ""
msgstr ""
"Project-Id-Version: Fornada\n"
"Language: pt_BR\n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=utf-8\n"
"Content-Transfer-Encoding: 8bit\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"

"""


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def write(path: Path, catalogue: Catalog) -> None:
    entries = BytesIO()
    pofile.write_po(entries, catalogue, width=0, omit_header=True, include_lineno=False)
    path.write_bytes(HEADER.encode() + entries.getvalue().rstrip() + b"\n")


def entries(catalogue: Catalog) -> dict[Text, Message]:
    return {_text_of(entry): entry for entry in catalogue if entry.id}


def updated(old: Catalog, marked: dict[Text, list[str]]) -> Catalog:
    """Exactly the marked texts, in alphabetical order, with the translations and comments that they had."""
    known, new = entries(old), Catalog()
    new.mime_headers = old.mime_headers
    for text in sorted(marked, key=lambda text: (text.singular.casefold(), text)):
        source = (text.singular, text.plural) if text.plural else text.singular
        before = known.get(text) or Message(source, ("", "") if text.plural else "")
        new.add(
            source,
            before.string,
            locations=[(file, None) for file in marked[text]],  # type: ignore[misc]
            flags=before.flags & {"fuzzy"},
            user_comments=before.user_comments,
            context=text.context or None,
        )
    return new


def faults(catalogue: Catalog, marked: dict[Text, list[str]]) -> Iterator[str]:
    known = entries(catalogue)
    for text in sorted(marked.keys() | known.keys()):
        fault = _fault_of(text, known.get(text)) if text in marked else "obsolete"
        if fault:
            yield f"{fault}: {text.singular!r}" + (f" in {marked[text][0]}" if text in marked else "")
    yield from (f"obsolete: {entry.id!r}" for entry in catalogue.obsolete.values())


def _fault_of(text: Text, entry: Message | None) -> str | None:
    if entry is None:
        return "not in the catalogue"
    forms = [entry.string or ""] if isinstance(entry.string, str | None) else list(entry.string)
    sources = [text.singular, text.plural] if text.plural else [text.singular]
    if len(forms) != len(sources) or not all(forms):
        return "untranslated"
    if entry.fuzzy:
        return "fuzzy"
    if any(_fields(form) != _fields(source) for form, source in zip(forms, sources, strict=True)):
        return "fields differ"
    return None


def _fields(sentence: str) -> Counter[str]:
    """Placeholders and HTML tags, which a translation may move but not change."""
    return Counter(FIELD.findall(sentence))


def _text_of(entry: Message) -> Text:
    singular, plural = (entry.id, "") if isinstance(entry.id, str) else entry.id
    return Text(singular, plural, entry.context or "")
