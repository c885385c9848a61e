"""The API as other programs meet it, on a live server."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.server import ROOT, Server

pytestmark = pytest.mark.xdist_group("live-api")

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("api"), "--demo", FORNADA_RATE_LIMIT="1000000") as started:
        yield started


def test_the_schema_has_no_warnings(server):
    assert "openapi: 3" in server.command("manage", "spectacular", "--validate", "--fail-on-warn")


def test_the_client_in_the_docs_works(server):
    (client,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.DOTALL)
    words = [server.url, server.command("token", "erp"), "steel"]
    done = subprocess.run([sys.executable, "-c", client, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert {line.split()[0] for line in done.stdout.splitlines()} == {"pushed", "heat", "delivery"}
    (line,) = server.api("GET", "plants/steel/order-lines/?order=70001")[1]["results"]
    assert line["promised"] == line["due"]


def test_a_generated_client_works_unedited(server, tmp_path):
    (tmp_path / "config.yaml").write_text("http_timeout: 120\npost_hooks: []")  # The hooks only format the code.
    generate = ["generate", "--url", f"{server.url}/api/v1/schema/", "--config", "config.yaml", "--meta", "none"]
    tour = [Path(__file__).with_name("generated_client_tour.py"), server.url, server.command("token", "planner")]
    for words in (["-m", "openapi_python_client", *generate, "--fail-on-warning"], tour):
        environment = server.environment | {"PYTHONPATH": str(tmp_path)}
        done = subprocess.run([sys.executable, *words], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    assert {"plants_heats_list", "plants_lots_list", "runs_lookahead_plan_retrieve"} <= set(done.stdout.split())
    assert len(done.stdout.split()) > 40


def test_generated_requests_meet_no_server_error_and_no_answer_outside_the_schema(server, tmp_path):
    """Path parameters name rows that exist, so that the requests get past the look-up and into the services."""
    settings = ["[parameters]", '"path.code" = "steel"', '"path.id" = 1']
    for plant in server.api("GET", "plants/")[1]["results"]:
        slugs = f"(t.slug for t in TABLES if t.kinds[0] == '{plant['kind']}')"
        if tables := server.shell(f"from orders.tables.plant_data import TABLES; print(*{slugs})"):
            paths = "|".join(tables.split())
            settings += [
                "[[operations]]",
                f'include-path-regex = "/({paths})/"',
                f'parameters = {{ "path.code" = "{plant["code"]}", "path.id" = 1 }}',
            ]
    (tmp_path / "schemathesis.toml").write_text("\n".join(settings))
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    command += [
        f"{server.url}/api/v1/schema/",
        "--header",
        f"Authorization: Token {server.command('token', 'planner')}",
    ]
    command += ["--checks", CHECKS, "--phases", "fuzzing", "--max-examples", "6", "--seed", "1", "--no-shrink"]
    command += ["--generation-database", "none", "--suppress-health-check", "all", "--request-timeout", "120"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
    assert int(re.search(r"Tested: (\d+)", done.stdout)[1]) > 80
