"""What holds on every route: tokens, one error shape, limits and safe retries."""

import pytest
from rest_framework.test import APIClient

from dss.api.protocol import parsing
from dss.models import Run
from orders.models import Furnace
from solvers.files.limits import JSONLimits
from tests.support.plants import add_line, api_as

RUNS = "/api/v1/plants/tiny/runs/"


def test_every_error_has_the_same_shape(plant):
    planner = api_as("planner")
    answers = {
        401: APIClient().get(RUNS),
        403: api_as("erp").post(RUNS, {}),
        404: planner.get("/api/v1/nowhere/"),
        405: planner.delete(RUNS),
        400: planner.post(RUNS, {"time_limt": 3}),
        409: planner.post(RUNS, {}),
    }
    for status, answer in answers.items():
        assert answer.status_code == status
        assert answer.json()["errors"][0].keys() == {"row", "field", "message"}
        assert answer.json()["errors"][0]["message"] in answer.json()["detail"]


@pytest.mark.parametrize(
    "body",
    [
        b"{",
        b"[" * 100_000,
        b"[" * 30 + b"]" * 30,
        b'{"seed": 1e999}',
        b'{"seed": NaN}',
        b'{"method": "\\u0000"}',
        b'{"\\ud800": 1}',
        b"\xff\xfe\xfd",
        b"9" * 5000,
    ],
    ids=range(9),
)
def test_a_body_that_is_not_plain_json_is_bad_input(plant, body):
    assert api_as("planner").post(RUNS, body, content_type="application/json").status_code == 400


@pytest.mark.parametrize(
    ("rows", "start"),
    [
        (b'[{}, {"minutes": {"cores": NaN}}]', "row 2, minutes: Give a finite number"),
        (b'[{"quantity": 1e301}]', "row 1, quantity: Give a finite number"),
        (b'{"part": "\\u0000"}', "part: Text may not hold"),
    ],
)
def test_a_value_past_a_limit_is_named_by_row_and_field(plant, rows, start):
    answer = api_as("planner").post(RUNS, rows, content_type="application/json")
    assert answer.json()["detail"].startswith(start)


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "k"}])
def test_a_body_past_the_limit_is_refused(plant, monkeypatch, headers):
    monkeypatch.setattr(parsing, "BODY_LIMITS", JSONLimits(50, 1000))
    assert api_as("planner").post(RUNS, {"method": "x" * 60}, headers=headers).status_code == 413


def test_a_post_without_the_last_slash_is_not_turned_into_a_get(plant):
    planner = api_as("planner")
    answer = planner.post(RUNS.rstrip("/"), {})
    assert (answer.status_code, RUNS in answer.json()["detail"]) == (400, True)
    assert planner.get(RUNS.rstrip("/"), follow=True).json()["count"] == 0


def test_what_django_itself_refuses_has_that_shape_too(plant):
    planner = api_as("planner")
    assert "FORNADA_HOSTS" in planner.get(RUNS, HTTP_HOST="erp-link.example").json()["detail"]
    # As curl sends JSON that is given no content type.
    as_form = planner.post(RUNS, b"[" + b"1," * 2_000_000 + b"1]", content_type="application/x-www-form-urlencoded")
    assert (as_form.status_code, "media type" in as_form.json()["detail"]) == (415, True)


def test_a_post_repeated_with_its_key_is_carried_out_once(plant):
    planner, key = api_as("planner"), {"Idempotency-Key": "first"}
    assert planner.post(RUNS, {}, headers=key).status_code == 409, "a refusal does not use the key up"
    add_line(plant, "A")
    first, again = planner.post(RUNS, {}, headers=key), planner.post(RUNS, {}, headers=key)
    assert (first.status_code, again.status_code, again.json(), Run.objects.count()) == (202, 202, first.json(), 1)
    assert planner.post(RUNS, {"seed": 1}, headers=key).status_code == 409
    assert api_as("administrator").post(RUNS, {}, headers=key).json()["id"] != first.json()["id"]


def test_each_token_has_its_own_rate_limit(plant, settings):
    settings.FORNADA_RATE_LIMIT = 2
    erp = api_as("erp")
    answers = [erp.get(RUNS) for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 1 <= int(answers[-1]["Retry-After"]) <= 60
    assert api_as("erp").get(RUNS).status_code == 200


def test_plant_data_is_written_by_codes(plant):
    planner, furnaces = api_as("planner"), "/api/v1/plants/tiny/furnaces/"
    made = planner.post(furnaces, {"code": "F2", "reactor": "R1", "capacity_kg": 500, "alloys": ["CF8"]}).json()
    assert (made["reactor"], made["alloys"]) == ("R1", ["CF8"])
    url = f"{furnaces}{made['id']}/"
    assert planner.put(url, made | {"last_alloy": "WCB"}).json()["last_alloy"] == "WCB"
    assert planner.patch(url, {"reactor": "R9"}).json()["errors"][0]["field"] == "reactor"
    assert api_as("erp").delete(url).status_code == 403
    assert (planner.delete(url).status_code, Furnace.objects.count()) == (204, 1)


def test_a_plant_is_created_and_listed(db):
    planner = api_as("planner")
    assert planner.post("/api/v1/plants/", {"code": "north", "name": "North"}).status_code == 201
    assert [(plant["code"], plant["kind"]) for plant in planner.get("/api/v1/plants/").json()["results"]] == [
        ("north", "cycle")
    ]
    assert planner.patch("/api/v1/plants/north/", {"kind": "daily"}).status_code == 400
