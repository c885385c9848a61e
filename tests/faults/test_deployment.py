"""No Docker engine is needed: the Compose file is checked against its schema, and its commands are run as they are."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from secrets import token_hex
from urllib.request import Request, urlopen

import yaml

from dss import demo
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


def test_what_stays_up_has_a_health_check_the_data_has_volumes_and_the_image_is_not_root():
    lasting = {name: service for name, service in SERVICES.items() if service["restart"] != "no"}
    assert {name for name, service in lasting.items() if "healthcheck" in service} == lasting.keys()
    assert {name for name, service in lasting.items() if "volumes" in service} == {"web", "worker", "postgres"}
    assert not {"ports", "container_name"} & SERVICES["worker"].keys(), "or there could be only one"
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["fornada"]


def environment_of(service):
    """As Compose fills it in when it is given only the secrets."""
    return {
        name: re.sub(r"\$\{\w+:([-?])(.*)\}", lambda found: found[2] if found[1] == "-" else token_hex(30), value)
        for name, value in SERVICES[service]["environment"].items()
    }


def test_the_compose_commands_serve_a_plan(postgres, broker, tmp_path):
    address = f"127.0.0.1:{free_port()}"
    on_loopback = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": broker.url, "BIND": address}
    site = Site(tmp_path, **environment_of("web") | on_loopback)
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
        # A body sent in chunks, with no length, which gunicorn leaves to the application.
        headers = {"Authorization": f"Token {site.tokens['planner']}", "Content-Type": "application/json"}
        chunks = iter([b'{"code": "north",', b' "name": "North"}'])
        assert json.load(urlopen(Request(f"{site.url}/api/v1/plants/", chunks, headers)))["name"] == "North"


def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    printed = Site(tmp_path, FORNADA_HTTPS="true").command("manage", "check", "--deploy", "--fail-level", "WARNING")
    assert "no issues" in printed


def test_the_demo_refuses_an_open_address_while_its_passwords_are_known(tmp_path):
    assert "FORNADA_DEMO_PASSWORD" in Site(tmp_path).refusal("serve", "--demo", "--host", "0.0.0.0", "--port", "0")


def test_a_demo_that_is_already_installed_stays_on_loopback_until_its_passwords_are_replaced(db, monkeypatch):
    monkeypatch.setattr(demo, "PLANTS", [])
    demo.install()
    assert demo.users_with_known_passwords(installing=False) == ["admin", "planner", "manager", "erp"]
    monkeypatch.setenv("FORNADA_DEMO_PASSWORD", "molten-steel-1540")
    demo.install()
    assert demo.users_with_known_passwords(installing=False) == []
