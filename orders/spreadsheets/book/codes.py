"""Which columns hold the order, line, part, alloy and customer, where their headers alone would mislead."""

import re
from itertools import pairwise

from django.utils.translation import gettext as _

from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core import dates
from orders.spreadsheets.core.columns import ValueType
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.headers import LAST_RESORT, Meaning
from orders.spreadsheets.recognition.matching import FileColumn
from orders.spreadsheets.recognition.sample import is_most

_ANY_CODE = frozenset(["codigo", "cod", "code", "codice", "cd"])  # headers that do not say what they are the code of
_GRADE = re.compile(
    r"(?:astm|aisi|sae|din|en)?(?:a\d{2,3})?(?:gr)?(?:wc[abc69]|lc[bc]|c[abdfgkn]\d{1,2}[a-z]{0,3}|h[hkp]\d{0,2}|mn1\d|"
    r"(?:10|41|43|86)[1-6][05]|3(?:04|16)l?|(?:ggg?|gj[ls]|f[cde]|gs|gx)\d{2,3}\w{0,12}|alsi\d\w*|a3[58]\d|654512)"
    r"|(?:aco|steel|inox|stainless|iron|ferro|bronze|ductile|nodular|cinzento|alumin\w*)\w{0,12}"
)
_KNOWN_SHARE = 0.6


def looks_like_grade(text: str) -> bool:
    return bool(_GRADE.fullmatch(folded(text)))


def doubt(table: Table, column: FileColumn, meaning: Meaning) -> int | None:
    texts = table.sample.texts(column)
    if not texts:
        return 0
    if meaning.column.key == "line" and folded(column.header) != "line":
        # "Linha" may be a product line.
        return (
            None if is_most(len(text) > 3 and not re.search(r"\d", text) for text in texts) else int(_is_counter(texts))
        )
    if meaning.column.key == "customer":
        return int(is_most(map(_is_code, texts)))
    if folded(column.header) == "desc" and table.sample.suits(column, ValueType.NUMBER):
        return None  # a discount
    if meaning.column.key == "part":
        if folded(column.header) not in _ANY_CODE:
            return 0
        following = [other.header for other in table.columns if other.index == column.index + 1]
        return 1 + any(found.target == "customer" for header in following for found in table.vocabulary.guess(header))
    return 0


def judge_codes(table: Table) -> None:
    _take_last_resort(table, "order")
    _judge_customer(table)
    _judge_part(table)
    _take_last_resort(table, "description")
    for key in ("part", "alloy", "customer"):
        _compare_with_known(table, key)
    _drop_row_counter(table)


def _is_code(text: str) -> bool:
    return bool(re.search(r"\d", text)) and not re.search(r"[^\W\d]{4}.* | .*[^\W\d]{4}", text)


def _whole_numbers(texts: list[str]) -> list[int]:
    """The values, if nearly all are whole numbers."""
    found = [int(text) for text in texts if text.isdecimal() and len(text) < 19]
    return found if len(found) > 0.8 * len(texts) else []


def _is_counter(texts: list[str]) -> bool:
    found = _whole_numbers(texts)
    return len(found) > 2 and all(later == earlier + 1 for earlier, later in pairwise(found))


def _counts_lines(texts: list[str]) -> bool:
    found = _whole_numbers(texts)
    if not found:
        return False
    in_steps = any(all(number % step == 0 and number < 100 * step for number in found) for step in (10, 10_000))
    return in_steps or max(found) < 100 or (max(found) < 1_000 and min(found) in (1, 10))


def _candidates(table: Table, key: str) -> list[tuple[Meaning, FileColumn]]:
    return [
        (meaning, column)
        for column in table.columns
        if table.is_open(column) and not column.helper
        for meaning in table.vocabulary.guess(column.header)
        if meaning.target == key
    ]


def _take_last_resort(table: Table, key: str) -> None:
    if table.column(key):
        return
    spare = [(meaning, column) for meaning, column in _candidates(table, key) if not column.target and column.samples]
    for _meaning, column in sorted(spare, key=lambda option: option[0].is_of_line):
        texts = table.sample.texts(column)
        if not (_is_counter(texts) and texts[0] == "1"):
            table.assign(column, key, LAST_RESORT)
            table.guess_column(column, key, _("No other column could be."))
            return


def _judge_customer(table: Table) -> None:
    """A bare "Name" is the customer's if it goes with the order, or with the customer's code."""
    taken, order = table.column("customer"), table.column("order")
    if taken and not (table.is_open(taken) and is_most(map(_is_code, table.sample.texts(taken)))):
        return
    for _meaning, column in _candidates(table, "customer"):
        texts = table.sample.texts(column)
        is_name = bool(texts) and not column.target and not is_most(map(_is_code, texts))
        is_after_part = any(other.target == "part" and other.index == column.index - 1 for other in table.columns)
        if is_name and not is_after_part and (table.sample.follows(column, taken or order) or not (taken or order)):
            if taken:
                taken.meaning = None
            table.assign(column, "customer", LAST_RESORT)
            table.guess_column(column, "customer", _("Its values go with the orders."))
            return


def _part_doubt(table: Table, column: FileColumn, meaning: Meaning, rivals: list[FileColumn]) -> int | None:
    sample, texts = table.sample, table.sample.texts(column)
    if column.target not in ("", "part", "line", "alloy"):
        return None
    if not texts:
        return 3
    if sample.known_share(column, table.known_names["part"]) >= _KNOWN_SHARE and not _counts_lines(texts):
        return -1
    is_prose = not is_most(map(_is_code, texts)) and is_most(" " in text or text.isalpha() for text in texts)
    is_any_code = folded(column.header) in _ANY_CODE
    if meaning.rank != LAST_RESORT and not is_any_code:
        return 2 if is_prose and not table.column("description") else 0
    if column.target == "line" and _counts_lines(texts):
        return None
    is_alloy = is_most(map(looks_like_grade, texts)) or sample.known_share(column, table.known_names["alloy"]) > 0.5
    if (column.target == "alloy" and (is_alloy or is_prose)) or _belongs_to_another(table, column, rivals):
        return None
    if _is_counter(texts) and texts[0] == "1":
        return None
    if _counts_lines(texts) or _is_counter(texts):
        return 2
    # A code just before a column of names is theirs.
    names_next = any(rival.index == column.index + 1 for rival in rivals) and not table.column("description")
    return 0 if is_any_code and names_next else 1


def _belongs_to_another(table: Table, column: FileColumn, rivals: list[FileColumn]) -> bool:
    """True for the code of the customer or of the order, which stays the same while the part changes."""
    sample = table.sample
    others = [other for _meaning, other in _candidates(table, "part") if other.target != "alloy"]
    witnesses = [other for other in others if not _whole_numbers(sample.texts(other)) or other in rivals]
    witnesses = [other for other in witnesses + table.all_columns("description") if other is not column]
    customer = table.column("customer")
    for owner in filter(None, (customer, table.column("order"))):
        if sample.follows(column, owner) and any(
            not sample.follows(other, column) for other in witnesses if sample.filled(other)
        ):
            return True
    is_before_customer = customer is not None and customer.index == column.index + 1
    return (
        is_before_customer
        and bool(rivals[1:])
        and sample.follows(column, customer)
        and folded(column.header) in _ANY_CODE
    )


def _judge_part(table: Table) -> None:
    taken, candidates = table.column("part"), _candidates(table, "part")
    if taken and not table.is_open(taken):
        return
    rivals = [column for meaning, column in candidates if meaning.rank != LAST_RESORT]
    doubts = [(_part_doubt(table, column, meaning, rivals), meaning, column) for meaning, column in candidates]
    options = [
        (against, not meaning.is_of_line, meaning.rank, column.target == "alloy", column.index, column)
        for against, meaning, column in doubts
        if against is not None
    ]
    if taken:  # a header that often means something else does not displace one that says "part"
        is_named = any(option[-1] is taken for option in options)
        options = [option for option in options if not is_named or option[2] != LAST_RESORT or option[0] < 0]
    *_merit, rank, _is_alloy, _index, best = (
        min(options, key=lambda option: option[:-1]) if options else (0, 0, 0, None)
    )
    if taken and best is not taken:
        taken.meaning = None
    if best is None:
        return
    if best is not taken:
        table.assign(best, "part", rank)
        table.guess_column(best, "part", _("Its values look most like the codes of parts."))
    if not table.column("description"):
        for column in rivals:
            is_pattern = not {"pattern", "modelo", "modell", "modello"}.isdisjoint(words_of(column.header))
            if (
                not column.target
                and column.samples
                and not is_pattern
                and not is_most(map(_is_code, table.sample.texts(column)))
            ):
                table.assign(column, "description")
                break


def _compare_with_known(table: Table, key: str) -> None:
    """A column that holds the plant's own codes, while the one that is named so holds none."""
    names, sample, taken = table.known_names[key], table.sample, table.column(key)
    if not names or (taken and (not table.is_open(taken) or sample.known_share(taken, names) > 0)):
        return
    spare = [
        column
        for column in table.unread()
        if sample.known_share(column, names) >= _KNOWN_SHARE
        and not _counts_lines(sample.texts(column))
        and not is_most(map(dates.looks_like_date, sample.texts(column)))
    ]
    if not spare:
        return
    best = max(spare, key=lambda column: sample.known_share(column, names))
    if taken and taken.meaning and taken.meaning.rank != LAST_RESORT and sample.filled(taken):
        table.ask_column(best, [key])
    else:
        if taken:
            taken.meaning = None
        table.assign(best, key)
        table.guess_column(best, key, _("It holds names that the plant already has."))


def _drop_row_counter(table: Table) -> None:
    """Numbers that run on from one order to the next count the file's rows, and change with every export."""
    line, order = table.column("line"), table.column("order")
    if not line or not order or not table.is_open(line) or folded(line.header) == "line":
        return
    texts = table.sample.texts(line)
    if (
        len(texts) > 3
        and texts[0].lstrip("0") == "1"
        and _is_counter(texts)
        and len(set(table.sample.texts(order))) > 2
    ):
        line.meaning = None
        text = _("The column %(column)s only counts the rows, so it was not read as the line.")
        table.findings.guess(text % {"column": line.label}, "line")
