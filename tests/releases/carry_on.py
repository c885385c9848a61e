"""Run inside an upgraded install, at the moment at which its data was recorded."""

import gzip
import json
from datetime import datetime
from pathlib import Path

from django.contrib.auth.models import User
from rest_framework.test import APIClient

from dss.models import Run
from dss.runs.solving import solve_here
from orders import clock

# Worded anew at each reading, where all else is stored or counted.
WORDING = ("reason", "label", "title", "sentence", "note")


def differences(then, now, place):
    """Where an answer no longer says what it said. It may say more."""
    if place.endswith(".measures") and isinstance(then, list):
        then, now = ({measure["key"]: measure for measure in side} for side in (then, now))
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            if key not in now:
                yield f"{place}.{key} is gone"
            elif key not in WORDING:
                yield from differences(then[key], now[key], f"{place}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif then != now:
        yield f"{place} was {then!r} and is {now!r}"


def carry_on(call, kind):
    """Close the open release, order what was quoted, and plan and release the scenario."""
    plant = f"plants/{kind}/"
    (release,) = [each["id"] for each in call("get", f"{plant}releases/")["results"] if each["state"] == "released"]
    call("post", f"releases/{release}/pour/")
    call("post", f"releases/{release}/close/")
    (quote,) = [each for each in call("get", f"{plant}quotes/")["results"] if each["state"] == "accepted"]
    order = {
        "order": "QUOTED",
        "line": "1",
        "part": "P",
        "quantity": 10,
        "due": quote["delivery"],
        "quote": quote["id"],
    }
    call("post", f"{plant}order-lines/bulk/", [order])
    scenario = call("get", f"{plant}scenarios/")["results"][-1]
    run = call("post", f"scenarios/{scenario['id']}/runs/", {"time_limit": 0.3})["id"]
    solve_here(Run.objects.get(pk=run))
    call("post", f"runs/{run}/release/")
    lines = {line["order"]: line for line in call("get", f"{plant}order-lines/")["results"]}
    return {
        "counts": {order: [line["delivered"], line["in_progress"]] for order, line in lines.items()},
        "promise kept": lines["QUOTED"]["promised"] == quote["delivery"],
        "quote": call("get", f"quotes/{quote['id']}/")["state"],
        "weights": list(scenario["choices"]["weights"].values()),
    }


def report(folder):
    recorded = json.loads(gzip.decompress(Path(folder, "answers.json.gz").read_bytes()))
    client = APIClient(SERVER_NAME="localhost")
    client.force_authenticate(User.objects.get())

    def call(method, route, body=None):
        answer = getattr(client, method)(f"/api/v1/{route}", body or {}, format="json")
        assert answer.status_code < 300, (route, answer.content)
        return answer.json()

    with clock.set_to(datetime.fromisoformat(recorded["at"])):
        answers = recorded["answers"].items()
        found = {"differences": [each for at, then in answers for each in differences(then, call("get", at), at)]}
        print(json.dumps(found | {kind: carry_on(call, kind) for kind in ("cycle", "daily", "shift", "diecast")}))
