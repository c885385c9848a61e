"""The demo as `docker-compose.yml` would run it: the same commands, on a PostgreSQL and a Redis of its own."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import yaml

from tests.support.server import ROOT, Server, wait_for
from tests.support.services import Postgres, Redis, free_port


@contextmanager
def deployed(home: str) -> Iterator[Server]:
    """Its `process` is gunicorn's."""
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    with ExitStack() as running:
        postgres, broker = running.enter_context(Postgres()), running.enter_context(Redis())
        address = f"127.0.0.1:{free_port()}"
        server = Server(home, DATABASE_URL=postgres.new_database(), REDIS_URL=broker.url, BIND=address)
        server.url = f"http://{address}"
        server.environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        server.command("manage", "migrate")
        server.shell("from dss import demo; demo.install()")
        log = running.enter_context(server.log.open("w"))
        for name in ("worker", "web"):
            command = [word.replace("$$", "$") for word in services[name]["command"]]
            server.process = subprocess.Popen(command, env=server.environment, cwd=home, stdout=log, stderr=log)
            running.callback(running.enter_context(server.process).terminate)
        wait_for(lambda: _answers(server), "gunicorn")
        yield server


def _answers(server: Server) -> bool:
    with suppress(OSError):
        return server.status_of("/healthz") == 200
    return False
