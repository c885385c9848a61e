"""A plan for the planner to look at while a worker still compiles its solvers, as it does after an install."""

import json
import logging
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import solvers
from dss.core.snapshot import ProblemFile
from solvers.core.base import Plan

logger = logging.getLogger(__name__)

# By kind of problem, a method that is quick enough without compiling.
SIMPLE_METHODS = {
    "lookahead": "due-date",
    "cycle": "greedy",
    "daily": "greedy",
    "shift": "priority",
    "diecast": "constructive",
}
SECONDS, PATIENCE_SECONDS = 3, 60


def uncompiled_plan(problem: ProblemFile) -> Plan | None:
    """The simple method's checked plan, if it finds one. It runs in a child process, where Numba is switched off."""
    with TemporaryDirectory() as folder:
        file = Path(folder, "problem.json")
        file.write_text(json.dumps(problem), encoding="utf-8")
        flags = ["--method", SIMPLE_METHODS[problem["kind"]], "--time-limit", str(SECONDS), "--threads", "1"]
        try:
            solved = subprocess.run(
                [sys.executable, "-m", "dss", "solve", str(file), *flags],
                env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=PATIENCE_SECONDS,
                check=True,
            )
        except subprocess.SubprocessError as error:
            logger.info("There is no first plan to show while the solvers compile: %s", error)
            return None
    return solvers.read_plan(solved.stdout)
