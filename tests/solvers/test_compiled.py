"""The kernel cache, seen from fresh interpreters."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
CALLER = """
from callee import answer
from solvers.backends.compiled import kernel

@kernel
def ask():
    return answer()

print(ask(), sum(ask.stats.cache_hits.values()))
"""


def answer_and_cache_hits(folder, cache, answer):
    if not (folder / "caller.py").exists():
        (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(
        f"from solvers.backends.compiled import step\n@step\ndef answer():\n    return {answer}\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-B", str(folder / "caller.py")]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()


def test_the_cache_is_used_until_a_called_function_changes(tmp_path):
    runs = [answer_and_cache_hits(tmp_path, tmp_path / "cache", answer) for answer in (1, 1, 2)]
    assert runs == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert answer_and_cache_hits(tmp_path, tmp_path / "file" / "cache", 1) == ["1", "0"]
