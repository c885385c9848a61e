"""Problem and plan files as people write them, and as they break."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import BadInputError, check, read_plan, read_problem
from solvers.core.base import Record
from solvers.files import parsing
from solvers.files.reading import MOST_FAULTS, build
from solvers.registry import METHODS
from tests.solvers.cycle.tiny import tiny_problem

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
TEXT = """{"kind": "cycle", "version": 1, "alloys": ["WCB", "WCC", "WC9", "Aço"],
"reactors": [{"id": "R", "max_heats": 2}],
"furnaces": [{"id": "F", "reactor": "R", "capacity_kg": 100}],
"items": [{"id": "I", "alloy": "WCB", "weight_kg": 10, "value": 5, "quantity": 2}]}"""
ITEM = '{"id": "I", "alloy": "WCB", "weight_kg": 10, "value": 5, "quantity": 2}'
FUZZ = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def faults_of(source):
    with pytest.raises(BadInputError) as caught:
        read_problem(source)
    return caught.value.faults


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_reads_each_unicode_encoding(encoding):
    assert read_problem(TEXT.encode(encoding)) == read_problem("\ufeff" + TEXT) == read_problem(json.loads(TEXT))


def test_a_whole_number_may_have_a_decimal_point():
    assert read_problem(TEXT.replace(": 2}", ": 2.0}").replace(": 1,", ": 1e0,")) == read_problem(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"alloy": "WCB"', '"alloy": "WBC"', 'items[0].alloy: no alloy "WBC"; did you mean "WCB"?'),
        ('"alloy": "WCB"', '"alloy": "wcc "', 'items[0].alloy: no alloy "wcc "; did you mean "WCC"?'),
        ('"alloy": "WCB"', '"alloy": "\\u001b[2J"', 'items[0].alloy: no alloy "\\x1b[2J"'),
        ('"alloy": "WCB"', '"alloy": 1045', "items[0].alloy: must be text in quotes, not 1045"),
        ('"quantity"', '"quantiy"', 'items[0].quantiy: unknown field; did you mean "quantity"?'),
        ('"value": 5, ', "", "items[0].value: is missing"),
        ('"value": 5', '"value": 5, "value": 6', "items[0].value: is given twice"),
        ('"value": 5', '"value": NaN', "items[0].value: must be a finite number, not NaN"),
        ('"value": 5', '"value": 1e999', "items[0].value: must be a finite number, not Infinity"),
        ('"value": 5', '"value": true', "items[0].value: must be a number, not true"),
        ('"value": 5', '"value": "5,5"', 'items[0].value: must be a number, not "5,5"'),
        ('"value": 5', '"value": ' + "9" * 400, "items[0].value: is too large a number"),
        ('"value": 5', '"value": ' + "9" * 5000, "the file holds a number with thousands of digits"),
        ('"value": 5', '"value": 5, "pin": "yes"', 'items[0].pin: must be "in" or "out", not "yes"'),
        ('"weight_kg": 10', '"weight_kg": -1', "items[0].weight_kg: must be 0 or more, not -1"),
        ('"quantity": 2', '"quantity": 2.5', "items[0].quantity: must be a whole number, not 2.5"),
        ('"id": "I"', '"id": ""', "items[0].id: must not be empty"),
        ('"id": "I"', '"id": "\\ud800"', 'items[0].id: "\\ud800" holds half of a Unicode surrogate pair'),
        (ITEM, f"{ITEM}, {ITEM}", 'items[1].id: duplicate id "I", already at items[0]'),
        ('"version": 1', '"version": 2', "version: must be 1, not 2"),
        ('"version": 1', '"version": true', "version: must be 1, not true"),
        ('"cycle"', '"Cycle"', 'kind: no kind "Cycle"; did you mean "cycle"?'),
        ("2}]}", "2}]", "line 4, column 83: not JSON: the file ends too soon"),
        (TEXT, " ", "the file is empty"),
        (TEXT, "[]", "the file must hold one JSON object"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_fault_is_named_with_its_place(old, new, fault):
    assert faults_of(TEXT.replace(old, new)) == [fault]


def test_ids_that_only_look_alike_are_told_apart():
    (fault,) = faults_of(TEXT.replace('"alloy": "WCB"', '"alloy": "Ac\u0327o"'))
    assert fault.endswith('did you mean "Aço"? It looks alike, but has other Unicode characters.')


def test_a_legacy_code_page_is_refused_by_line():
    assert faults_of(TEXT.encode("cp1252")) == ["line 1: the text is not valid UTF-8; save the file as UTF-8"]


@pytest.mark.parametrize(
    ("hours", "fault"),
    [
        ([1, "x"], 'hours[1]: must be a number, not "x"'),
        ("x", 'hours: must be a number or a list, not "x"'),
    ],
)
def test_a_field_with_two_forms_gets_one_fault(hours, fault):
    class Machine(Record):
        hours: float | list[float]

    with pytest.raises(BadInputError) as caught:
        build(Machine, {"hours": hours})
    assert caught.value.faults == [fault]


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda: b" " * (parsing.FILE_LIMITS.most_bytes + 1), "larger than 50 MB"),
        (lambda: "[" * 100_000, "nested more than 20 deep"),
        (lambda: '{"a":' * 30 + "1" + "}" * 30, "nested more than 20 deep"),
        (lambda: "[" + "[]," * parsing.FILE_LIMITS.most_values, "more than 2,000,000 values"),
        (lambda: {"items": [0] * (parsing.FILE_LIMITS.most_entries + 1)}, "items: has more than 200,000 entries"),
        (lambda: {"kind": "cycle", "items": [{}] * 30_000}, "fields are missing, unknown or wrong"),
    ],
)
def test_a_file_past_a_limit_is_refused(make, fault):
    assert fault in faults_of(make())[0]


def test_only_the_first_faults_are_listed():
    faults = faults_of(TEXT.replace(ITEM, ", ".join([ITEM] * 500)))
    assert faults[MOST_FAULTS:] == [f"there are more faults than these {MOST_FAULTS}"]


def test_a_plan_of_another_kind_is_refused():
    with pytest.raises(BadInputError, match="this is a daily plan, but the problem is a cycle problem"):
        read_plan({"kind": "daily"}, "cycle")


TEXTS = st.text(st.characters(), max_size=5) | st.sampled_from(["id", "A", "F1", "I0", "\ud800"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=4,
)


def damage(node, data):
    """Replace, remove or add one value, somewhere below `node`."""
    key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
    if node[key] and isinstance(node[key], dict | list) and data.draw(st.integers(0, 4)):
        damage(node[key], data)
    elif data.draw(st.integers(0, 4)):
        node[data.draw(st.just(key) | TEXTS) if isinstance(node, dict) else key] = data.draw(VALUES)
    else:
        del node[key]


def assert_read_or_refused(source):
    try:
        problem = read_problem(source)
    except BadInputError as error:
        faults = error.faults
    else:
        assert read_problem(problem.model_dump_json(warnings=False)) == problem
        return
    assert faults
    assert all(fault.isprintable() for fault in faults)


@pytest.mark.parametrize("kind", METHODS)
@FUZZ
@given(data=st.data())
def test_a_damaged_problem_is_read_or_refused(kind, data):
    smallest = min((PROBLEMS / kind).glob("*.json"), key=lambda path: path.stat().st_size)
    problem = tiny_problem(1).model_dump() if kind == "cycle" else json.loads(smallest.read_bytes())
    damage(problem, data)
    assert_read_or_refused(json.dumps(problem))


@FUZZ
@given(st.integers(0, len(TEXT)), st.integers(0, 4), st.binary(max_size=4), st.sampled_from(["utf-8", "utf-16"]))
def test_damaged_bytes_are_read_or_refused(start, length, patch, encoding):
    content = TEXT.encode(encoding)
    assert_read_or_refused(content[:start] + patch + content[start + length :])


@FUZZ
@given(st.data())
def test_a_damaged_plan_is_judged_or_refused(data):
    plan = {"kind": "cycle", "heats": [{"furnace": "F", "alloy": "WCB", "items": {"I": 2}}]}
    damage(plan, data)
    with suppress(BadInputError):
        verdict = check(read_problem(TEXT), read_plan(json.dumps(plan), "cycle"))
        assert not verdict.valid or verdict.objective in (0, 5, 10)
