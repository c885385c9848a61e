"""Each folder here holds a small generated database and a backup, as one release wrote them. Never change one."""

import gzip
import json
from pathlib import Path

import pytest

from tests.support.server import Server

RELEASES = [Path(__file__).parent / "0.1.0"]
READ = """
import json, solvers
from django.contrib.auth.models import User
from dss.models import Quote, Release, Scenario
from orders.models import OrderLine, Plant
run = Release.objects.get().run
print(json.dumps({
    "kinds": sorted(Plant.objects.values_list("kind", flat=True)),
    "lines": [(str(line), line.delivered, line.to_plan) for line in OrderLine.objects.filter(plant=run.plant)],
    "plan holds": solvers.check(solvers.read_problem(run.input.problem), solvers.read_plan(run.plan)).valid,
    "password holds": User.objects.get().check_password("planner"),
    "quoted": [line.quantity for line in Quote.objects.get().lines.all()],
    "weights": Scenario.objects.get().choices["weights"],
}))
"""


@pytest.mark.parametrize("form", ["database", "backup"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_what_a_release_stored_opens_whole(release, form, tmp_path):
    install = Server(tmp_path)
    if form == "backup":
        install.command("restore", release / "backup.zip")
    else:
        (tmp_path / "fornada.sqlite3").write_bytes(gzip.decompress((release / "fornada.sqlite3.gz").read_bytes()))
        install.command("manage", "migrate")
    assert json.loads(install.shell(READ)) == {
        "kinds": ["cycle", "daily", "diecast", "shift"],
        "lines": [["000123/1", 4, 0], ["000124/1", 0, 3]],
        "plan holds": True,
        "password holds": True,
        "quoted": [1],
        "weights": {"due_date": 2},
    }


def test_the_migrations_match_the_models(tmp_path):
    assert "No changes" in Server(tmp_path).command("manage", "makemigrations", "--check", "--dry-run")
