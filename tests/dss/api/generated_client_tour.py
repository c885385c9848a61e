"""A program that knows the demo only through a client made by `openapi-python-client`: `python THIS SERVER TOKEN`."""

import sys
import time
from datetime import UTC, datetime
from importlib import import_module
from inspect import signature
from pkgutil import walk_packages
from urllib.parse import parse_qs, urlsplit

from fornada_client import AuthenticatedClient, api, models
from fornada_client.api.order_lines import plants_order_lines_bulk_create, plants_order_lines_list
from fornada_client.api.plant_data import plants_parts_bulk_create, plants_parts_list
from fornada_client.api.plants import plants_list
from fornada_client.api.releases import releases_papers_xlsx_retrieve, releases_report_xlsx_retrieve
from fornada_client.api.runs import plants_runs_create, runs_recheck_retrieve, runs_release_create, runs_retrieve
from openpyxl import load_workbook

client = AuthenticatedClient(sys.argv[1], sys.argv[2], raise_on_unexpected_status=True, timeout=120)
PLANS = {"cycle": "CyclePlan", "daily": "DailyPlan", "shift": "ShiftPlan", "diecast": "DiecastPlan"}
WORK = {"cycle": "heats", "daily": "heats", "shift": "shifts", "diecast": "runs"}


def call(route, *arguments, **options):
    answer = route.sync(*arguments, client=client, **options)
    assert answer is not None, route.__name__
    assert not isinstance(answer, models.Error), answer.detail
    return answer


def all_lines(code):
    options, lines = {"changed_since": datetime(2000, 1, 1, tzinfo=UTC), "page_size": 50}, []
    while True:
        page = call(plants_order_lines_list, code, **options)
        lines += page.results
        if not page.next_:
            assert len({line.id for line in lines}) == len(lines) == page.count
            return lines
        options["after"] = parse_qs(urlsplit(page.next_).query)["after"][0]


def planned(plant):
    run = call(
        plants_runs_create, plant.code, body=models.RunRequestRequest(time_limit=0.5), idempotency_key=plant.code
    )
    while run.status in ("queued", "running"):
        time.sleep(0.2)
        run = call(runs_retrieve, run.id)
    assert type(run.plan).__name__ == PLANS[plant.kind], run
    assert getattr(run.plan, WORK[plant.kind])[0].to_dict()
    return run


def released_after_a_change(plant, run):
    lines = all_lines(plant.code)
    line = min((line for line in lines if line.status == "open" and line.to_plan), key=lambda line: line.due)
    row = models.OrderRowRequest(line.order, line.part, line.quantity, line.due, line=line.line, customer="Renamed")
    assert call(plants_order_lines_bulk_create, plant.code, body=[row]).updated == 1
    assert isinstance(runs_release_create.sync(run.id, client=client), models.Error)
    recheck = call(runs_recheck_retrieve, run.id)
    assert (recheck.faults, recheck.lines[0].customer) == ([], "Renamed"), recheck
    return call(runs_release_create, run.id, body=models.ReleaseRequestRequest(seen=recheck.seen))


def read_everything(keys):
    """Every route that reads, and needs only a plant, a run or a release. Returns those that gave a typed answer."""
    read = set()
    for found in walk_packages(api.__path__, f"{api.__name__}."):
        name = found.name.rpartition(".")[2]
        key = keys.get(name.partition("_")[0])
        if key and name.endswith(("_list", "_retrieve")):
            route = import_module(found.name)
            if sum(each.default is each.empty for each in signature(route.sync_detailed).parameters.values()) == 2:
                answer = route.sync_detailed(key, client=client)
                assert answer.status_code in (200, 400, 404, 409), name
                read |= {name} if answer.status_code == 200 and answer.parsed is not None else set()
    return read


read = set()
for plant in call(plants_list).results:
    release = released_after_a_change(plant, planned(plant))
    for workbook in (releases_papers_xlsx_retrieve, releases_report_xlsx_retrieve):
        assert load_workbook(call(workbook, release.id).payload).sheetnames
    part = call(plants_parts_list, plant.code).results[0]
    call(plants_parts_bulk_create, plant.code, body=[models.PartsBulkRowRequest(part.code, stock=part.stock + 1)])
    (counted,) = call(plants_parts_list, plant.code, code_query=part.code).results
    assert (counted.stock, counted.poured_kg) == (part.stock + 1, part.poured_kg)
    read |= read_everything({"plants": plant.code, "runs": release.run, "releases": release.id})
print(*sorted(read))
