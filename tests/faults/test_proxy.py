"""The manual's nginx configuration, in a real nginx on loopback."""

import os
import re
import shutil
import socket
import subprocess

import pytest
import requests

from tests.support.server import ROOT, wait_for
from tests.support.services import free_port

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
MANUAL = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/operations.md").read_text(encoding="utf-8"), re.DOTALL)[1]
CHANGES = {
    "as in the manual": ("", ""),
    "a port in the forwarded address": ("$remote_addr", "$remote_addr:$remote_port"),
    "no Host header": ("proxy_set_header Host $http_host;", ""),
}


@pytest.fixture(scope="module")
def proxied(tmp_path_factory, still):
    """The public address of each variant of the configuration, and the certificate that they share."""
    if not NGINX:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("left out: needs nginx installed")
    folder, ports = tmp_path_factory.mktemp("nginx"), {name: free_port() for name in CHANGES}
    request = "openssl req -x509 -newkey rsa:2048 -nodes -keyout fornada.key -out fornada.crt -subj /CN=localhost"
    subprocess.run([*request.split(), "-addext", "subjectAltName=DNS:localhost"], cwd=folder, check=True)
    site = still.copy_to(folder / "home")
    hosts = ", ".join(f"localhost:{port}" for port in ports.values())
    site.environment |= {"FORNADA_HTTPS": "true", "FORNADA_HOSTS": hosts}
    with site:
        manual = MANUAL.replace("/etc/ssl", str(folder)).replace("http://127.0.0.1:8000", site.url)
        servers = [manual.replace(*CHANGES[name]).replace("443", f"127.0.0.1:{ports[name]}", 1) for name in CHANGES]
        drafts = [f"{use}_temp_path {folder}/{use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")]
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}}"
            f"http {{ access_log off; {' '.join(drafts + servers)} }}"
        )
        with subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"]) as nginx:
            try:
                wait_for(lambda: nginx.poll() is not None or all(map(listens, ports.values())), "nginx")
                yield {name: f"https://localhost:{port}" for name, port in ports.items()}, str(folder / "fornada.crt")
            finally:
                nginx.terminate()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.parametrize("variant", CHANGES)
def test_a_planner_logs_in_behind_nginx(proxied, variant):
    addresses, certificate = proxied
    url = addresses[variant]
    with requests.Session() as browser:
        browser.trust_env, browser.verify = False, certificate
        browser.get(f"{url}/login/")

        def log_in(password):
            form = {"username": "planner", "password": password, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            return browser.post(f"{url}/login/", form, headers={"Origin": url})

        assert log_in("wrong").url == f"{url}/login/"
        home = log_in("planner")
    assert (home.status_code, home.url.startswith(url), "/logout/" in home.text) == (200, True, True)
