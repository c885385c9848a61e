"""`python -m tests.support.try_installed FORNADA HOME` tries an installed `fornada`, with the checkout out of reach."""

import sys
import urllib.request

from tests.support.server import Server


def main(program, home):
    server = Server(home, "--demo", PYTHONPATH="")
    server.program = [program]
    with server:
        for path in ("/healthz", "/static/css/base.css", "/static/plotly/plotly.min.js", "/api/v1/docs/"):
            assert server.status_of(path) == 200, path
        login = urllib.request.Request(f"{server.url}/login/", headers={"Accept-Language": "pt-BR"})
        assert "Pular para o conteúdo" in urllib.request.urlopen(login).read().decode()
        run = server.finished_run(server.api("POST", "plants/steel/runs/", {"time_limit": 2})[1]["id"])
        assert run["plan"]["heats"], run
        print(f"From the wheel, the demo is served and planned: {len(run['plan']['heats'])} heats")


if __name__ == "__main__":
    main(*sys.argv[1:])
