"""Which column of the specification a header names."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from orders.spreadsheets.core.cells import Row
from orders.spreadsheets.core.columns import Column, Specification, ValueType
from orders.spreadsheets.core.units import PER_MANY, PIECES, UNITS
from orders.spreadsheets.core.words import folded, listed, words_of

CHOSEN = -1  # the rank of what the user picked
LAST_RESORT = 100

_FILLERS = frozenset(["de", "do", "da", "of", "the", "em", "in", "o", "a", "di"])
PER = frozenset(["per", "por", "pro", "je"])
_ABBREVIATIONS = {
    short: word
    for word, shorts in {
        "no": "n nr nro num numero number nbr",
        "cod": "codigo cd code id",
        "qty": "qtd qtde qt qde qte quant quantidade quantity",
        "data": "dt date",
        "weight": "wt wgt peso",
        "descricao": "desc descr descri description",
        "unit": "unitario unitaria un unid",
        "valor": "vl vlr val",
        "pedido": "ped",
        "liquido": "liq",
        "preco": "prc",
        "entrega": "entr",
        "prevista": "prev",
        "customer": "cust",
        "cliente": "cli",
        "produto": "prod",
        "max": "maximum maxima maximo",
        "mould": "mold",
    }.items()
    for short in shorts.split()
}
_LONGEST_HEADER = 80


class Meaning(NamedTuple):
    column: Column
    rank: int = 0
    unit: str = ""
    entry: str = ""  # the name after the prefix, for a column that has one
    is_of_line: bool = False  # the header says that it is the line's, as "Delivery Date (Items)" does

    @property
    def target(self) -> str:
        return f"{self.column.prefix}:{self.entry}" if self.entry else self.column.key


def _sorted_words(words: tuple[str, ...]) -> str:
    """Sorted words with abbreviations spelled one way, so that "Dt. de Entrega" equals "Entrega (data)"."""
    return " ".join(sorted(_ABBREVIATIONS.get(word, word) for word in words if word not in _FILLERS))


@lru_cache(maxsize=8)
def _spellings(columns: tuple[Column, ...]) -> dict[str, dict[Column, int]]:
    """By each name, folded or as "~" and its sorted words, its rank for each column that it may mean."""
    spellings: dict[str, dict[Column, int]] = defaultdict(dict)
    for column in columns:
        ranks = {} if column.prefix else {column.key: 0}
        ranks |= {name: rank for rank, names in enumerate(column.names) for name in listed(names)}
        ranks |= dict.fromkeys(listed(column.last_resort), LAST_RESORT)
        for name, rank in ranks.items():
            spellings[folded(name)][column] = rank
            spellings["~" + _sorted_words(words_of(name))].setdefault(column, rank)
    return spellings


class Vocabulary:
    def __init__(self, specification: Specification, chosen: Mapping[str, str]) -> None:
        self.specification = specification
        self.chosen = chosen
        self._spellings = _spellings(specification.columns)
        self._known: dict[str, list[Meaning]] = {}
        self._qualifiers = [words_of(name) for name in listed(specification.line_qualifiers)]
        helpers = Specification(specification.helpers, line_qualifiers=specification.line_qualifiers)
        self.helpers = Vocabulary(helpers, {}) if specification.helpers else None

    def score(self, row: Row) -> int:
        """How many different columns the row names."""
        texts = (cell for cell in row.cells if isinstance(cell, str))
        return len(
            {found[0].target for text in texts if (found := self.choice(folded(text), text) or self.guess(text))}
        )

    def choice(self, name: str, header: str) -> list[Meaning]:
        """What the user said that the column called `name` holds."""
        target = self.chosen.get(name, "")
        column = self.specification.column_for(target)
        if column is None:
            return []
        guessed = [meaning.unit for meaning in self.guess(header) if meaning.column.kind is column.kind]
        entry = target.partition(":")[2]
        return [Meaning(column, CHOSEN, next(filter(None, guessed), unit_in(header, column.kind)), entry)]

    def guess(self, header: str) -> list[Meaning]:
        """What the header may mean, the likeliest first."""
        if len(header) > _LONGEST_HEADER:
            return []
        if header not in self._known:
            found = list(self._prefixed(header)) or self._named(header) or self._qualified(header)
            self._known[header] = sorted(found, key=lambda meaning: meaning.rank)
        return self._known[header]

    def _named(self, header: str) -> list[Meaning]:
        return list(self._plain(header)) or list(self._with_unit(header))

    def _qualified(self, header: str) -> list[Meaning]:
        words = words_of(header)
        for qualifier in self._qualifiers:
            size = len(qualifier)
            if words[:size] == qualifier or (words[-size:] == qualifier and header.endswith(")")):
                rest = words[size:] if words[:size] == qualifier else words[:-size]
                return [meaning._replace(is_of_line=True) for meaning in self._named(" ".join(rest))]
        return []

    def _prefixed(self, header: str) -> Iterator[Meaning]:
        prefix, _colon, entry = header.partition(":")
        for column in self.specification.columns:
            if column.prefix and entry.strip() and folded(prefix) == column.prefix:
                yield Meaning(column, entry=entry.strip())

    def _plain(self, header: str) -> Iterator[Meaning]:
        for column, rank in self._lookup(words_of(header.replace("#", " no "))).items():
            yield Meaning(column, rank)

    def _lookup(self, words: tuple[str, ...]) -> dict[Column, int]:
        if not words:
            return {}
        return self._spellings.get("".join(words)) or self._spellings.get("~" + _sorted_words(words)) or {}

    def _with_unit(self, header: str) -> Iterator[Meaning]:
        """A unit must suit the column: "Weight (lb)" is a weight, but "Qty (kg)" and "Price/kg" are something else."""
        for words, unit in _unit_splits(words_of(header)):
            for column, rank in self._lookup(words).items():
                if unit in UNITS.get(column.kind, ()) or (
                    unit in PIECES and column.kind in (ValueType.WEIGHT, ValueType.MONEY)
                ):
                    yield Meaning(column, rank, unit if unit in UNITS[column.kind] else "")
                    return


_ALL_UNITS = sorted({unit for units in UNITS.values() for unit in units}, key=lambda unit: (-len(unit), unit))


def _unit_splits(words: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each way to take a unit out of a header, with the words that remain."""
    forms = [words]
    if words and words[-1] in PIECES:  # "kg/pc", "kg per piece"
        forms.append(words[:-2] if PER.intersection(words[-2:-1]) else words[:-1])
    if many := next((word for word in words if word in PER_MANY), None):  # "Price (EUR) per 100 pcs"
        yield tuple(word for word in forms[-1] if word not in PER and word not in UNITS[ValueType.MONEY]), many
    for form in forms:
        for place in reversed(range(len(form))):
            if form[place] in _ALL_UNITS:
                yield form[:place] + form[place + 1 :], form[place]
    if len(forms) > 1:
        yield forms[1], words[-1]
    joined = "".join(words)
    for unit in _ALL_UNITS:
        # A single letter is a unit only at the end of a header typed with no spaces, as in PESOBRUTOT.
        if joined.endswith(unit) and (len(unit) > 1 or len(words) == 1):
            yield (joined.removesuffix(unit),), unit


def unit_in(header: str, kind: ValueType) -> str:
    return next((word for word in reversed(words_of(header)) if word in UNITS.get(kind, ())), "")


def is_unit(text: str) -> bool:
    """True for what a row of units below the header holds: kg, (lb), R$, %, kg/pc."""
    words = words_of(text)
    if not words:
        return bool(re.fullmatch(r"[(\[]?[%$€£-][)\]]?", text))
    return folded(text) in _ALL_UNITS or all(word in _ALL_UNITS for word in words)
