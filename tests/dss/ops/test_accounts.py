import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import User
from django.db.models import F
from django.test import Client
from knox.models import AuthToken

from dss.ops.accounts import save_user
from tests.support.plants import client_as, make_plant, user_with

PASSWORD = "molten-steel-1540"


@pytest.fixture
def ana(plant):
    user_with("administrator")
    return save_user(User(username="ana"), "planner", password=PASSWORD)


def log_in(password, **extra):
    return Client().post("/login/", {"username": "ana", "password": password}, **extra).status_code


def test_wrong_passwords_lock_one_address_out_until_an_administrator_resets(ana):
    assert [log_in("wrong") for _ in range(5)][-1] == log_in(PASSWORD) == 429
    assert log_in(PASSWORD, REMOTE_ADDR="127.0.0.2") == 302
    form = {
        "username": "ana",
        "role": "planner",
        "is_active": "on",
        "all_plants": "on",
        "new_password": "tap-the-ladle-9",
    }
    client_as("administrator").post(f"/users/{ana.pk}/", form)
    assert log_in("tap-the-ladle-9") == 302


def test_a_lock_out_ends_after_its_15_minutes_however_often_the_user_tries(ana):
    def minutes_pass(minutes):
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))

    assert [log_in("wrong") for _ in range(5)][-1] == 429
    minutes_pass(10)
    assert log_in(PASSWORD) == log_in("wrong") == 429
    minutes_pass(6)
    assert log_in(PASSWORD) == 302


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("10.0.0.9, 192.0.2.7:51234", "192.0.2.7"),
        ("[2001:db8::1]:443", "2001:db8::1"),
        ("2001:db8::1:443", "2001:db8::1:443"),
        ("unknown", "127.0.0.1"),
    ],
)
def test_a_login_behind_a_proxy_counts_for_the_forwarded_address(ana, settings, forwarded, address):
    settings.FORNADA_HTTPS = True
    assert log_in("wrong", HTTP_X_FORWARDED_FOR=forwarded) == 200
    assert AccessAttempt.objects.get().ip_address == address


def test_a_user_changes_their_own_password(ana):
    client = Client()
    client.post("/login/", {"username": "ana", "password": PASSWORD})
    client.post(
        "/password/", {"old_password": PASSWORD, "new_password1": "tap-the-ladle-9", "new_password2": "tap-the-ladle-9"}
    )
    assert (log_in(PASSWORD), log_in("tap-the-ladle-9")) == (200, 302)


def test_the_last_administrator_stays_one(plant):
    admin = client_as("administrator")
    form = {"username": "administrator", "role": "manager", "is_active": "on"}
    assert admin.post(f"/users/{user_with('administrator').pk}/", form).status_code == 409
    assert user_with("administrator").access.role == "administrator"


def test_an_administrator_limits_a_new_user_to_some_plants(plant):
    make_plant("other")
    form = {"username": "manager", "role": "manager", "is_active": "on", "new_password": PASSWORD, "plants": [plant.pk]}
    client_as("administrator").post("/users/new/", form)
    assert list(client_as("manager").get("/plants/").context["plants"]) == [plant]


def test_an_administrator_cannot_seem_to_be_limited(ana, plant):
    form = {"username": "ana", "role": "administrator", "is_active": "on", "plants": [plant.pk]}
    assert "An administrator sees every plant" in client_as("administrator").post(f"/users/{ana.pk}/", form).text
    ana.access.refresh_from_db()
    assert ana.access.role != "administrator"


def test_a_token_is_shown_once_stored_hashed_and_revoked_only_by_its_owner(plant):
    erp = client_as("erp")
    token = re.search(r"[0-9a-f]{64}", erp.post("/tokens/", {"owner": "erp"}).text)[0]
    stored = AuthToken.objects.get()
    assert token not in stored.digest + erp.get("/tokens/").text

    def status():
        return Client().get("/api/v1/plants/", headers={"Authorization": f"Token {token}"}).status_code

    assert client_as("manager").post("/tokens/", {"owner": "erp"}).status_code == 404
    client_as("manager").post(f"/tokens/{stored.token_key}/revoke/")
    assert status() == 200
    erp.post(f"/tokens/{stored.token_key}/revoke/")
    assert status() == 401


def test_only_someone_at_the_server_makes_the_first_administrator(db):
    form = {"username": "owner", "password1": PASSWORD, "password2": PASSWORD}
    assert Client().post("/setup/", form, REMOTE_ADDR="192.0.2.1").status_code == 403
    Client().post("/setup/", form)
    Client().post("/setup/", form | {"username": "second"})
    assert [(user.username, user.access.role) for user in User.objects.all()] == [("owner", "administrator")]


def test_a_form_without_its_csrf_token_changes_nothing(plant):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user_with("erp"), "django.contrib.auth.backends.ModelBackend")
    answer = client.post("/tokens/", {"owner": "erp"})
    assert (answer.status_code, AuthToken.objects.count()) == (403, 0)
    assert "unsafe" not in answer["Content-Security-Policy"]


def test_a_page_asked_for_by_another_name_says_which_setting_allows_it(db):
    answer = Client().get("/login/", HTTP_HOST="planning.example")
    assert (answer.status_code, "FORNADA_HOSTS" in answer.text) == (400, True)


def test_a_form_from_an_unknown_origin_is_logged_and_names_the_setting(ana, caplog):
    answer = Client(enforce_csrf_checks=True).post("/login/", HTTP_ORIGIN="https://planning.example")
    assert (answer.status_code, "FORNADA_HOSTS" in answer.text) == (403, True)
    assert "https://planning.example does not match" in caplog.text
