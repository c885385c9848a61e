"""No Docker engine is needed: the Compose file is checked against its schema, and its commands are run as they are."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import yaml

from tests.faults.conftest import Site
from tests.support.server import ROOT, wait_for
from tests.support.services import free_port

FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]


def test_the_compose_file_fits_the_schema_and_has_no_default_secret():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    assert subprocess.run(check).returncode == 0
    secret = [
        value
        for service in SERVICES.values()
        for name, value in service.get("environment", {}).items()
        if re.search("SECRET|PASSWORD", name)
    ]
    assert {bool(re.fullmatch(r"\$\{\w+:\?.*\}", value)) for value in secret} == {True}


def test_the_compose_commands_serve_a_plan(postgres, broker, tmp_path):
    address = f"127.0.0.1:{free_port()}"
    site = Site(tmp_path, DATABASE_URL=postgres.new_database(), REDIS_URL=broker.url, BIND=address)
    site.url = f"http://{address}"
    site.environment["PATH"] += os.pathsep + str(Path(sys.executable).parent)

    def start(words):
        return subprocess.Popen([word.replace("$$", "$") for word in words], env=site.environment, cwd=tmp_path)

    def healthy(name):
        return start(SERVICES[name]["healthcheck"]["test"][1:]).wait() == 0

    assert start(SERVICES["migrate"]["command"]).wait() == 0
    assert not healthy("worker")
    site.command("manage", "createsuperuser", "--no-input", "--username", "planner", "--email", "a@example.com")
    with ExitStack() as running:
        for name in ("web", "worker"):
            running.callback(running.enter_context(start(SERVICES[name]["command"])).terminate)
        wait_for(lambda: healthy("web") and healthy("worker"), "both health checks")
        assert site.plan(site.new_plant())["plan"]["heats"][0]["items"] == {"N0/1": 3, "N1/1": 3}
        assert site.status_of("/static/plotly/plotly.min.js") == 200


def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    printed = Site(tmp_path, FORNADA_HTTPS="true").command("manage", "check", "--deploy", "--fail-level", "WARNING")
    assert "no issues" in printed


def test_the_demo_refuses_an_open_address_while_its_passwords_are_known(tmp_path):
    assert "FORNADA_DEMO_PASSWORD" in Site(tmp_path).refusal("serve", "--demo", "--host", "0.0.0.0", "--port", "0")
