"""`python -m tests.support.try_installed FORNADA HOME` tries an installed `fornada`, with the checkout out of reach."""

import sys
import urllib.request

from tests.support.server import Server, wait_for


def main(program, home):
    server = Server(home, "--demo", PYTHONPATH="")
    server.program = [program]
    with server:
        for path in ("/healthz", "/static/css/base.css", "/static/plotly/plotly.min.js", "/api/v1/docs/"):
            assert server.status_of(path) == 200, path
        login = urllib.request.Request(f"{server.url}/login/", headers={"Accept-Language": "pt-BR"})
        assert "Pular para o conteúdo" in urllib.request.urlopen(login).read().decode()
        route = f"runs/{server.api('POST', 'plants/steel/runs/', {'time_limit': 2})[1]['id']}/"
        # This is the plan that is shown while the solvers compile.
        run = wait_for(lambda: (seen := server.api("GET", route)[1])["plan"] and seen, "a first plan")
        assert run["plan"]["heats"], run
        print(f"From the wheel, the demo is served and planned: {len(run['plan']['heats'])} heats")


if __name__ == "__main__":
    main(*sys.argv[1:])
