"""The product as a user starts it: `fornada serve`, with its real worker."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE = 240


def wait_for(condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


class Server:
    """An install in its own data folder, on SQLite unless `environment` says otherwise."""

    program = [sys.executable, "-m", "dss"]

    def __init__(self, home, *flags, **environment):
        self.home, self.flags = Path(home), flags
        inherited = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
        self.environment = inherited | {"FORNADA_HOME": str(home), "PYTHONPATH": str(ROOT)} | environment
        self.home.mkdir(parents=True, exist_ok=True)
        self.log = self.home / "serve.log"
        self.tokens = {}

    def __enter__(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*self.program, "serve", "--port", "0", *self.flags],
                env=self.environment,
                cwd=self.home,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            self.url = wait_for(self._address, "the server's address")[0]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        self.process.terminate()
        self.process.wait(60)

    def _address(self):
        assert self.process.poll() is None, self.log.read_text()
        return re.search(r"http://[\d.]+:\d+", self.log.read_text())

    def command(self, *words):
        """What a `fornada` command prints for this install."""
        done = self._fornada(words)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def refusal(self, *words):
        """The message of a command that must end as bad input."""
        done = self._fornada(words)
        assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
        return done.stderr

    def _fornada(self, words):
        command = [*self.program, *words]
        return subprocess.run(
            command, env=self.environment, cwd=self.home, capture_output=True, text=True, timeout=PATIENCE
        )

    def status_of(self, path):
        try:
            return urllib.request.urlopen(self.url + path, timeout=PATIENCE).status
        except urllib.error.HTTPError as answer:
            return answer.code

    def shell(self, code):
        """Run Python against this install's database. `tests.support.plants` can be imported."""
        return self.command("manage", "shell", "-v", "0", "-c", code)

    def api(self, method, route, body=None, user="planner", headers=()):
        """The status and the JSON of an answer from under /api/v1/."""
        if user not in self.tokens:
            self.tokens[user] = self.command("token", user)
        headers = dict(headers) | {"Authorization": f"Token {self.tokens[user]}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/api/v1/{route}", data, headers, method=method)
        try:
            with urllib.request.urlopen(request, timeout=PATIENCE) as answer:
                return answer.status, json.loads(answer.read() or "null")
        except urllib.error.HTTPError as answer:
            return answer.code, json.load(answer)

    def finished_run(self, run_id, user="planner"):
        def finished():
            run = self.api("GET", f"runs/{run_id}/", user=user)[1]
            return run["status"] not in ("queued", "running") and run

        return wait_for(finished, f"run {run_id}")
