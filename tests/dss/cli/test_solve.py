"""`fornada solve` and `fornada check`."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from dss.cli import main
from tests.solvers.cycle.tiny import problem_of

ROOT = Path(__file__).parents[3]
HEAT = {"furnace": "F1", "alloy": "A", "items": {"I1": 2}}

# Runs `solve` with a method that prints from C, offers a plan, and then never comes back.
UNRULY = """
import ctypes, sys, threading, types
from dss.cli import main
from solvers.cycle.plan import Plan
from solvers.registry import METHODS, Method

def solve(problem, search):
    ctypes.CDLL(None).puts(b"native noise")
    print("django" in sys.modules and "django loaded")
    search.offer(Plan())
    threading.Event().wait()

sys.modules["unruly"] = types.SimpleNamespace(solve=solve)
METHODS["cycle"]["auto"] = Method("unruly")
sys.exit(main())
"""


@pytest.fixture
def fornada(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("problem.json").write_text(problem_of([{"quantity": 2}], [{"heat_cost": 3}]).model_dump_json())

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stopped:
            status = stopped.code
        return status, *capfd.readouterr()

    return run


def test_a_solved_plan_passes_check(fornada):
    status, output, errors = fornada("solve problem.json --method beam --width 2 --time-limit 100")
    assert (status, json.loads(output)["heats"]) == (0, [HEAT])
    assert "objective 17.00" in errors
    Path("plan.json").write_text(output)
    assert fornada("check problem.json plan.json") == (0, "objective 17\n", "")


def test_out_replaces_the_file_and_leaves_nothing_else(fornada):
    Path("plan.json").write_text(json.dumps({"heats": [HEAT]}))
    status, output, _ = fornada("solve problem.json --method cpsat --warm-start plan.json --out plan.json")
    assert (status, output, json.loads(Path("plan.json").read_text())["status"]) == (0, "", "optimal")
    assert sorted(path.name for path in Path().iterdir()) == ["plan.json", "problem.json"]


def test_pins_that_cannot_hold_give_an_infeasible_plan_file(fornada):
    Path("problem.json").write_text(problem_of([{"weight_kg": 101, "pin": "in"}]).model_dump_json())
    assert fornada("solve problem.json --method greedy --out plan.json")[0] == 1
    status, output, _ = fornada("check problem.json plan.json")
    assert status == 1
    assert "infeasible" in output
    assert "I1" in output


def test_check_lists_each_broken_rule(fornada):
    Path("plan.json").write_text(json.dumps({"heats": [HEAT] * 3}))
    status, output, _ = fornada("check problem.json plan.json")
    assert (status, len(output.splitlines())) == (1, 2)


def test_check_tells_of_a_false_objective_and_bound(fornada):
    Path("plan.json").write_text(json.dumps({"heats": [HEAT], "objective": 99, "bound": 10}))
    status, output, errors = fornada("check problem.json plan.json")
    assert (status, output) == (0, "objective 17\n")
    assert "objective of 99, but its plan comes to 17" in errors
    assert "bound of 10" in errors


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("solve absent.json", "absent.json: No such file"),
        ("solve .", ".: Is a directory"),
        ("solve problem.json --method mip", 'no method "mip" for a cycle problem'),
        ("solve problem.json --time-limit nan", "--time-limit: must be seconds"),
        ("solve problem.json --time-limit -1", "--time-limit: must be seconds"),
        ("solve problem.json --threads 0", "--threads: must be a whole number"),
        ("solve problem.json --seed x", "--seed: must be a whole number"),
        ("solve problem.json --width 3", "--width: is for --method beam"),
        ("solve problem.json --method beam --width 0", "width: must be 1 or more"),
        ("solve problem.json --method genetic --mutation nan", "mutation: "),
        ("solve problem.json --out absent/plan.json", "absent/plan.json: No such file"),
        ("solve problem.json --out .", "is a folder"),
        ("solve problem.json --out problem.json", "would overwrite the problem"),
        ("solve problem.json --warm-start problem.json", "problem.json: alloys: unknown field"),
        ("check problem.json absent.json", "absent.json: No such file"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(fornada, line, message):
    status, output, errors = fornada(line)
    assert (status, output) == (2, "")
    assert message in errors


def start(*words):
    return subprocess.Popen([sys.executable, *words], cwd=ROOT, stdout=-1, stderr=-1, text=True)


def test_a_method_that_prints_and_hangs_spoils_neither_output_nor_deadline(fornada):
    process = start("-c", UNRULY, "solve", Path("problem.json").resolve(), "--time-limit", "1")
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, json.loads(output)["status"]) == (0, "feasible")
    assert "django loaded" not in errors


def test_ctrl_c_prints_the_best_plan_so_far():
    problem = ROOT / "benchmarks/problems/cycle/lines-120.json"
    flags = ["--method", "genetic", "--generations", "1000000", "--time-limit", "100000"]
    process = start("-m", "dss", "solve", problem, *flags)
    try:
        assert "objective" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == 0
    assert json.loads(output)["objective"] > 0
