import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.faults.conftest import book

# Sends a request through the whole application, and dies just after its first write to the order lines.
DIE_MIDWAY = """
import os, signal
from django.db import connection
from rest_framework.test import APIClient

def die(execute, sql, *rest):
    result = execute(sql, *rest)
    if sql.lstrip().startswith(('INSERT INTO "orders_orderline"', 'UPDATE "orders_orderline"')):
        os.kill(os.getpid(), signal.SIGKILL)
    return result

with connection.execute_wrapper(die):
    APIClient().post({url!r}, {body!r}, format="json", HTTP_HOST="localhost", HTTP_AUTHORIZATION="Token {token}")
"""


def killed_during(site, route, body):
    code = DIE_MIDWAY.format(url=f"/api/v1/{route}", body=body, token=site.tokens["planner"])
    done = subprocess.run([sys.executable, "-m", "dss", "manage", "shell", "-c", code], env=site.environment)
    return done.returncode == -signal.SIGKILL


def together(site, *requests):
    with ThreadPoolExecutor(len(requests)) as pool:
        return list(pool.map(lambda request: site.api("POST", *request), requests))


def in_progress(site, route):
    return [line["in_progress"] for line in site.lines(route)]


@pytest.mark.posix
def test_a_kill_in_an_import_or_a_release_leaves_no_trace(site):
    route = site.new_plant()
    run, before = site.plan(route), site.lines(route)
    assert killed_during(site, f"{route}order-lines/bulk/", book(range(40), quantity=5))
    assert killed_during(site, f"runs/{run['id']}/release/", {})
    assert site.lines(route) == before
    assert site.api("POST", f"runs/{run['id']}/release/")[0] == 200
    assert in_progress(site, route) == [3, 3]


def test_of_two_plans_released_at_once_one_wins(site):
    route = site.new_plant()
    first, second = (f"runs/{site.plan(route)['id']}/release/" for _ in range(2))
    statuses = [status for status, _ in together(site, (first,), (second,), (first,), (second,))]
    assert statuses in ([200, 409, 200, 409], [409, 200, 409, 200])
    assert in_progress(site, route) == [3, 3]


def test_two_imports_at_once_create_each_line_once_and_do_not_mix(site):
    route = site.new_plant()
    answers = together(site, *((f"{route}order-lines/bulk/", book(range(300), quantity)) for quantity in (5, 6)))
    assert sorted((status, counts["created"], counts["updated"]) for status, counts in answers) == [
        (200, 0, 300),
        (200, 298, 2),
    ]
    assert len({line["quantity"] for line in site.lines(route)}) == 1


def test_an_import_and_a_release_at_once_happen_one_after_the_other(site):
    for _ in range(3):
        route = site.new_plant()
        release = (f"runs/{site.plan(route)['id']}/release/",)
        (imported, _), (released, _) = together(site, (f"{route}order-lines/bulk/", book(range(2), 9)), release)
        assert (imported, [line["quantity"] for line in site.lines(route)]) == (200, [9, 9])
        assert (released, in_progress(site, route)) in ((200, [3, 3]), (409, [0, 0]))


def test_copies_of_one_request_that_race_start_one_run(site):
    route = site.new_plant()
    request = (f"{route}runs/", {"method": "greedy"}, "planner", {"Idempotency-Key": route})
    answers = together(site, *[request] * 4)
    assert {(status, run["id"]) for status, run in answers} == {(202, answers[0][1]["id"])}
    assert site.api("GET", f"{route}runs/")[1]["count"] == 1
