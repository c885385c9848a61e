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
        for plant in server.api("GET", "plants/")[1]["results"]:
            run = server.finished_run(server.api("POST", f"plants/{plant['code']}/runs/", {"time_limit": 2})[1]["id"])
            assert run["objective"] is not None, run
            print(f"From the wheel, {plant['code']} is planned: {run['plan']['status']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
