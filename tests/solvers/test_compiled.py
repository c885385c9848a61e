"""The kernel cache, seen from fresh interpreters."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

from solvers.backends.kernel_cache import dependencies

ROOT = Path(__file__).parents[2]
CALLER = """
from package.callee import answer
from solvers.backends.compiled import kernel

@kernel
def ask():
    return answer()

print(ask(), sum(ask.stats.cache_hits.values()))
"""
CALLEE = """
from solvers.backends.compiled import step
from .settings import (  # A file with no kernel (only a constant).
    numbers,
)

@step
def answer():
    return numbers.ANSWER
"""


@pytest.fixture
def package(tmp_path):
    (tmp_path / "package" / "settings").mkdir(parents=True)
    sources = {"__init__": "", "caller": CALLER, "callee": CALLEE, "settings/__init__": ""}
    for name, source in (sources | {"settings/numbers": "ANSWER = 1"}).items():
        (tmp_path / "package" / f"{name}.py").write_text(source)
    return tmp_path / "package"


def answer_and_cache_hits(package, cache="cache"):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / cache), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-B", "-m", "package.caller"]
    done = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True)
    return done.stdout.strip()


def test_the_cache_is_used_until_a_source_that_the_kernel_imports_changes(package):
    assert answer_and_cache_hits(package) == "1 0"
    (package / "unrelated.py").write_text("ANSWER = 3")
    assert answer_and_cache_hits(package) == "1 1"
    (package / "settings" / "numbers.py").write_text("ANSWER = 2")
    assert answer_and_cache_hits(package) == "2 0"


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_file_is_rebuilt(package, ending):
    answer_and_cache_hits(package)
    [path] = package.parent.glob(f"cache/**/*.{ending}")
    intact = path.read_bytes()
    for damaged in (b"", intact[:200] + bytes(200) + intact[400:]):
        path.write_bytes(damaged)
        assert answer_and_cache_hits(package) == "1 0"
    assert answer_and_cache_hits(package) == "1 1"


def test_kernels_run_where_no_cache_can_be_written(package):
    assert answer_and_cache_hits(package, cache="package/caller.py/cache") == "1 0"


def test_every_import_inside_solvers_counts_as_a_dependency():
    for source in (ROOT / "solvers").rglob("*.py"):
        imports = [node for node in ast.walk(ast.parse(source.read_bytes())) if isinstance(node, ast.ImportFrom)]
        names = [(node.module, f"{node.module}.{alias.name}") for node in imports for alias in node.names]
        stems = {name.replace(".", "/") for pair in names for name in pair if name.startswith("solvers")}
        files = (ROOT / f"{stem}{ending}" for stem in stems for ending in (".py", "/__init__.py"))
        assert {path for path in files if path.exists()} <= dependencies(source), source
