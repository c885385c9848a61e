"""`fornada bench`."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

from dss.cli import main
from solvers.benchmark.cases import find_cases
from solvers.benchmark.rows import Row, RowWriter, read_rows
from solvers.benchmark.running import Trial, run_trials
from solvers.benchmark.summary import summarise
from tests.solvers.cycle.tiny import problem_of

ROW = Row("p", "cycle", "max", "greedy", 1.0, status="feasible")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "cycle").mkdir()
    for name, value in (("a", 10), ("b", 30)):
        (tmp_path / "cycle" / f"{name}.json").write_text(problem_of([{"value": value}]).model_dump_json())
    (tmp_path / "reference.csv").write_text("problem,best_known\ncycle/a,10\ncycle/b,30\n")
    return tmp_path


def table_in(output):
    lines = [[cell.strip() for cell in line.split("|")[1:-1]] for line in output.splitlines() if "| cycle" in line]
    return {line[1]: line[2:7] for line in lines}


def test_tabulates_a_method_beside_the_plain_model_and_redraws_it_from_the_csv(folder, capsys):
    saved, picture = folder / "rows.csv", folder / "plot.svg"
    assert main(f"bench {folder}/cycle --method greedy --time-limit 60 --csv {saved}".split()) == 0
    table = table_in(capsys.readouterr().out)
    assert table == {
        "greedy": ["60", "2/2", "100.00", "100.00", "-"],
        "plain-cpsat": ["60", "2/2", "100.00", "100.00", "0.00"],
        "plain-highs": ["60", "2/2", "100.00", "100.00", "0.00"],
    }
    assert all(row.peak_mb > 10 and row.near_seconds <= row.seconds + 0.001 for row in read_rows(saved))
    assert main(f"bench --from {saved} --plot {picture}".split()) == 0
    assert table_in(capsys.readouterr().out) == table
    assert set(table) < {text.text for text in ElementTree.parse(picture).iterfind(".//{*}text")}


def test_a_solve_that_crashes_costs_only_its_row(folder):
    row = Row("p", "cycle", "max", "plain-cpsat", 60.0)
    trials = [Trial(row, folder / "cycle" / name) for name in ("absent.json", "a.json")]
    assert [done.status for done in run_trials(trials)] == ["failed", "optimal"]


def test_the_reference_is_found_here_or_one_level_up_or_done_without(folder):
    for start in (folder, folder / "cycle"):
        assert [(case.name, case.best_known) for case in find_cases(start)] == [("cycle/a", 10), ("cycle/b", 30)]
    (folder / "reference.csv").unlink()
    assert [case.best_known for case in find_cases(folder)] == [None, None]


@pytest.mark.parametrize(
    ("sense", "best_known", "objective", "percent"),
    [
        ("max", 200, 150, 75),
        ("max", 200, 220, 110),
        ("max", 200, -5, 0),
        ("max", 200, None, 0),
        ("max", -150, -200, 75),
        ("min", 150, 200, 75),
        ("min", 150, 100, 150),
        ("min", -200, -150, 75),
        ("min", 0, 0.001, 100),
        ("min", 0, 9, 0),
    ],
)
def test_per_cent_of_best_known(sense, best_known, objective, percent):
    assert replace(ROW, sense=sense, best_known=best_known, objective=objective).percent == pytest.approx(percent)


def test_the_time_to_come_within_one_per_cent_is_set_against_autos():
    times = {"auto": (0.1, 0.2, None), "beam": (0.2, 1.6, 0.5), "greedy": (0.1, None, None)}
    rows = [
        replace(ROW, method=method, problem=problem, time_limit=5.0, near_seconds=seconds)
        for method, each in times.items()
        for problem, seconds in zip("abc", each, strict=True)
    ]
    figures = [(line.near, round(line.near_ratio, 6), line.near_ratio_is_least) for line in summarise(rows)]
    assert figures == [(2, 1, False), (3, 4, False), (1, 5, True)]


def test_without_a_reference_the_best_row_stands_in():
    rows = [replace(ROW, objective=80.0), replace(ROW, method="beam", objective=100.0, bound=125.0)]
    figures = [(line.method, line.mean_percent, line.mean_gap_percent) for line in summarise(rows)]
    assert figures == [("beam", 100, 20), ("greedy", 80, None)]


def test_a_bound_below_the_best_known_fails_the_run(tmp_path, capsys):
    with (tmp_path / "rows.csv").open("w") as file:
        RowWriter(file).write(replace(ROW, problem="=p", best_known=100.0, objective=90.0, bound=95.0))
    assert "\n'=p," in (tmp_path / "rows.csv").read_text()
    assert main(["bench", "--from", str(tmp_path / "rows.csv")]) == 1
    assert "=p, greedy, 1 s: its proof rules out" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "reference", "message"),
    [
        ("--method quick", "problem,best_known\n", 'no method "quick"'),
        ("--filter zzz", "problem,best_known\n", "holds no problem file that matches"),
        ("", "problem,best\n", "has no column best_known"),
        ("", "problem,best_known\ncycle/a,many\n", 'line 2: best_known must be a number, not "many"'),
    ],
)
def test_bad_input_is_refused_before_any_solve(folder, capsys, flags, reference, message):
    (folder / "reference.csv").write_text(reference)
    assert main(["bench", str(folder), *flags.split()]) == 2
    assert message in capsys.readouterr().err
