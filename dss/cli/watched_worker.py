"""The worker that `serve` runs beside the web server."""

import subprocess
import sys
import threading

LOOK_SECONDS = 2
# Counted in looks and not by the clock, so that a laptop that has slept does not lose its worker.
MOST_SILENT_LOOKS = 20
# A slow machine can take minutes to load the libraries, and a new worker would only start that again.
EXTRA_LOOKS_AT_START = 130
STOP_SECONDS = 8


class WatchedWorker:
    """A worker process that is started again if it dies or hangs, and stopped on the way out.

    The worker ends when its standard input closes, and writes a byte to its standard output every few seconds.
    """

    command = [sys.executable, "-m", "dss", "worker", "--with-parent"]

    def __enter__(self) -> "WatchedWorker":
        self.leaving = threading.Event()
        self._start()
        self.watcher = threading.Thread(target=self._watch, daemon=True)
        self.watcher.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.leaving.set()
        self.watcher.join()
        self._stop(STOP_SECONDS)

    def _start(self) -> None:
        self.silent_looks = -EXTRA_LOOKS_AT_START
        self.process = subprocess.Popen(self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        threading.Thread(target=self._listen, args=(self.process,), daemon=True).start()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        with process.stdout as heartbeats:
            while heartbeats.read(1):
                self.silent_looks = 0

    def _stop(self, seconds: float) -> None:
        assert self.process.stdin is not None
        self.process.stdin.close()
        try:
            self.process.wait(seconds)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            self.process.kill()
            self.process.wait()

    def _watch(self) -> None:
        while not self.leaving.wait(LOOK_SECONDS):
            self.silent_looks += 1
            if self.process.poll() is not None:
                print(f"The worker ended with status {self.process.returncode}; starting another.", file=sys.stderr)
            elif self.silent_looks > MOST_SILENT_LOOKS:
                print("The worker hangs; starting another.", file=sys.stderr)
            else:
                continue
            self._stop(0)
            self._start()
