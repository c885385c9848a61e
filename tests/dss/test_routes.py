"""Every route, by every method, with every role and with none. A route that is not listed here fails the test."""

import copy
import re
from importlib import import_module
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.test import Client
from django.urls import get_resolver
from knox.models import AuthToken

from dss import demo
from dss.models import Scenario
from dss.ops.accounts import save_user
from dss.releases.releasing import release_run
from dss.releases.scrap import Scrapped, record_scrap
from orders.models import Alloy, AlloyAlias, CapacityOverride, Flask, Reactor, Return, Role, Upload
from orders.services.editing import save_row
from orders.tables.plant_data import TABLES
from orders.views.imports import BOOK
from tests.support.plants import add_line, make_plant, planned, user_with
from tests.support.quotes import quoted

ADMIN = {"administrator"}
PLANNERS = ADMIN | {"planner"}
ORDER_TAKERS = PLANNERS | {"erp"}
ALL = ORDER_TAKERS | {"manager"}
PUBLIC = ALL | {None}
NOBODY = set()


class Rule(NamedTuple):
    names: str
    read: set
    write: set
    row: str = ""  # what the route's `pk` or `id` names


RULES = [
    Rule("login language setup", PUBLIC, PUBLIC),
    Rule("healthz api:schema api:docs", PUBLIC, NOBODY),
    Rule("home plants status", ALL, NOBODY),
    Rule("logout password tokens token-revoke", ALL, ALL),
    Rule("users user-new user-edit", ADMIN, ADMIN, "user"),
    Rule("new-plant plant-settings table-new table-edit table-delete table-import", PLANNERS, PLANNERS, "alloy"),
    Rule("plant-setup", PLANNERS, PLANNERS),
    Rule("table-import-preview", PLANNERS, PLANNERS, "table upload"),
    Rule("plant-data pairs pair table table-export api:plants api:plant", ALL, PLANNERS),
    Rule("line-new line-edit import-orders", ORDER_TAKERS, ORDER_TAKERS, "line"),
    Rule("import-orders-preview", ORDER_TAKERS, ORDER_TAKERS, "book upload"),
    Rule(
        "export-orders api:order-lines api:order-lines-bulk api:order-line api:order-line-cancel",
        ALL,
        ORDER_TAKERS,
        "line",
    ),
    Rule("workbench-main api:runs api:run", ALL, PLANNERS, "run"),
    Rule("api:run-problem api:run-cancel api:run-promises api:run-release", ALL, PLANNERS, "run"),
    Rule("api:run-lines api:run-why api:run-bottlenecks api:run-changes", ALL, PLANNERS, "run"),
    Rule("api:run-recheck", ALL, NOBODY, "run"),
    Rule("api:customers-bulk api:parts-bulk api:other-stock-bulk", NOBODY, ORDER_TAKERS),
    Rule("api:scenarios api:scenario api:scenario-runs", ALL, PLANNERS, "scenario"),
    Rule("workbench workbench-state workbench-problem workbench-file", ALL, PLANNERS),
    Rule("workbench-lines workbench-line workbench-heat workbench-recent", ALL, PLANNERS),
    Rule("workbench-bottlenecks workbench-compare workbench-cycle", ALL, PLANNERS),
    Rule("workbench-cycles workbench-extra workbench-trade-off", ALL, PLANNERS),
    Rule("workbench-lookahead-problem workbench-lookahead-file", ALL, NOBODY),
    Rule("workbench-try-extra workbench-take-weights workbench-end-trial", NOBODY, PLANNERS),
    Rule("api:run-lookahead-problem api:run-lookahead-plan api:run-lookahead-cycles", ALL, NOBODY, "run"),
    Rule("api:run-extra-capacity api:run-try-extra-capacity api:run-trade-off", ALL, PLANNERS, "run"),
    Rule("workbench-adjustment workbench-capacities workbench-name workbench-copy", PLANNERS, PLANNERS),
    Rule("workbench-plan workbench-replan workbench-improve", NOBODY, PLANNERS),
    Rule("workbench-cancel workbench-weigh workbench-adjust workbench-undo", NOBODY, PLANNERS),
    Rule("workbench-redo workbench-pin workbench-unpin-all", NOBODY, PLANNERS),
    Rule("workbench-lock workbench-unlock-all workbench-reorder", NOBODY, PLANNERS),
    Rule("workbench-pour workbench-take-out workbench-set-capacities workbench-try workbench-rename", NOBODY, PLANNERS),
    Rule("workbench-book-joint workbench-cancel-joint", NOBODY, PLANNERS),
    Rule("workbench-delete", NOBODY, PLANNERS),
    Rule("public-holidays", PLANNERS, PLANNERS),
    Rule("heat-calendar api:heat-calendar api:public-holidays workbench-move", ALL, PLANNERS),
    Rule("order-book", ALL, ORDER_TAKERS),
    Rule("balances api:balance-differences", ALL, NOBODY),
    Rule("adopt-balance api:adopt-balance", NOBODY, ORDER_TAKERS, "line"),
    Rule("return-new return-take-back", ORDER_TAKERS, ORDER_TAKERS, "return"),
    Rule("api:returns api:return", ALL, ORDER_TAKERS, "return"),
    Rule("release-run", PLANNERS, PLANNERS, "run"),
    Rule("outlook outlook-progress api:outlook api:outlook-lines", ALL, ORDER_TAKERS),
    Rule("quotes quote quote-accept quote-again quote-cancel", ALL, ORDER_TAKERS, "quote"),
    Rule("api:quotes api:quote api:quote-accept api:quote-cancel", ALL, ORDER_TAKERS, "quote"),
    Rule(
        "cycles cycle cycle-papers cycle-papers-xlsx reports report report-appraised report-xlsx",
        ALL,
        NOBODY,
        "release",
    ),
    Rule("cycle-withdraw cycle-pour cycle-scrap cycle-take-back cycle-close", PLANNERS, PLANNERS, "release"),
    Rule("api:releases api:release api:deliveries api:heats api:lots history api:history", ALL, NOBODY, "release"),
    Rule(
        "api:release-papers api:release-papers-xlsx api:release-report api:release-report-xlsx", ALL, NOBODY, "release"
    ),
    Rule("api:release-withdraw api:release-pour api:release-scrap api:release-scrap-record", ALL, PLANNERS, "release"),
    Rule("cycle-pour-batch cycle-pour-take-back", PLANNERS, PLANNERS, "release"),
    Rule("api:release-heat-pour api:release-lot-pour", ALL, PLANNERS, "release"),
    Rule("plant-home trace report-customers report-scrap report-metal", ALL, NOBODY),
    Rule("api:trace api:on-time api:scrap api:metal", ALL, NOBODY),
    Rule("report-scrap-rate", NOBODY, PLANNERS, "parts"),
    Rule("api:release-close", ALL, PLANNERS, "release"),
    *(
        Rule(
            f"api:{table.slug} api:{table.slug}-row",
            ALL,
            ORDER_TAKERS if table.slug in ("customers", "parts", "other-stock") else PLANNERS,
            table.slug,
        )
        for table in TABLES
    ),
]
KNOWN = {name: rule for rule in RULES for name in rule.names.split()}

# A request that is let in must succeed, but for these. They lack fields (400) or find the plant in the wrong state
# (409), so the view itself turns them back, with exactly this status.
TURNED_BACK = {
    (method, name): status
    for method, status, names in [
        ("POST", 400, "api:plants api:order-lines api:order-lines-bulk api:scenarios api:quotes api:run-why"),
        ("POST", 400, "api:release-withdraw api:release-scrap order-book workbench-copy workbench-rename"),
        ("POST", 400, "workbench-adjust workbench-end-trial workbench-lock workbench-reorder workbench-pour"),
        ("POST", 400, "workbench-book-joint workbench-cancel-joint workbench-take-out workbench-take-weights"),
        ("POST", 400, " ".join(f"api:{table.slug}" for table in TABLES)),
        ("POST", 400, "api:customers-bulk api:parts-bulk api:other-stock-bulk"),
        ("POST", 400, "api:public-holidays workbench-move"),
        ("GET", 400, "api:trace"),
        ("POST", 400, "api:returns"),
        ("POST", 409, "adopt-balance api:adopt-balance"),
        ("POST", 400, "report-scrap-rate"),
        ("POST", 409, "cycle-pour-take-back"),
        ("DELETE", 409, "api:release-heat-pour"),
        *((method, "not found", "api:release-lot-pour") for method in ("POST", "DELETE")),
        ("PATCH", 400, "api:scenario"),
        ("GET", 409, "cycle-withdraw cycle-close"),
        ("POST", 409, "cycle-withdraw cycle-close api:release-close api:run-try-extra-capacity table-delete"),
        ("POST", 409, "workbench-line workbench-undo workbench-redo workbench-try-extra workbench-delete"),
        ("DELETE", 409, "api:scenario api:alloys-row api:reactors-row api:customers-row api:parts-row"),
    ]
    for name in names.split()
}
QUERIES = {"api:run-why": "?line=A/1", "workbench-line": "?key=A/1"}


def routes(patterns=None, start="/", namespace="", arguments=()):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        path, names = start + str(pattern.pattern), (*arguments, *pattern.pattern.converters)
        if hasattr(pattern, "url_patterns"):
            yield from routes(
                pattern.url_patterns, path, f"{pattern.namespace}:" if pattern.namespace else namespace, names
            )
        else:
            yield f"{namespace}{pattern.name}", path, names


class World:
    """One of everything that an address can name."""

    def __init__(self):
        self.plant = plant = make_plant(objective="dates")
        line = add_line(plant, "A", quantity=4, customer="Acme", due=plant.today())
        save_row(plant, None, CapacityOverride, None, {"cycle": 99, "reactor": Reactor.objects.get(), "max_heats": 1})
        save_row(plant, None, AlloyAlias, None, {"name": "A216", "alloy": line.alloy})
        save_row(plant, None, Flask, None, {"code": "L", "moulds_per_cycle": 9})
        release = release_run(planned(plant), None)
        (scrap,) = record_scrap(release, None, [Scrapped(line.pk, "moulding", 1)])
        scenario = Scenario.objects.create(plant=plant, name="Trial")
        run = scenario.run = planned(plant, scenario=scenario)
        scenario.save()
        alloy = Alloy.objects.first()
        self.rows = {"line": line, "release": release, "run": run, "quote": quoted(plant).quote, "alloy": alloy}
        self.rows |= {"user": user_with("manager"), "scenario": scenario}
        self.rows["return"] = Return.objects.create(plant=plant, line=line, castings=1, day=plant.today())
        self.values = {"code": plant.code, "slug": "alloys", "before": alloy.pk, "after": alloy.pk, "scrap": scrap.pk}
        self.values |= {"run": run.pk, "scenario": scenario.pk, "line": line.pk}
        self.values |= dict.fromkeys(("batch", "heat", "lot"), release.heats.first().pk)
        for code in demo.PLANTS[1:]:
            import_module(f"dss.demo.{code}").create()
        self.rows |= {
            table.slug: table.model.objects.filter(plant__kind__in=table.kinds).earliest("pk") for table in TABLES
        }

    def address(self, name, path, user, **instead):
        row = self.rows.get(KNOWN[name].row)
        if KNOWN[name].row.endswith("upload") and user:
            table = "alloys" if KNOWN[name].row == "table upload" else BOOK
            row = Upload.objects.create(plant=self.plant, user=user, table=table, name="a.csv", content=b"code\nWCC\n")
        values = self.values | {"pk": getattr(row, "pk", 1), "id": getattr(row, "pk", 1)}
        values |= {"code": getattr(row, "plant", self.plant).code, "start": "none"} | instead
        if "<slug:start>" in path and user:
            values["start"] = AuthToken.objects.create(user)[0].token_key
        return re.sub(r"<(?:\w+:)?(\w+)>", lambda found: str(values[found[1]]), path) + QUERIES.get(name, "")


class Caller:
    def __init__(self, user, **options):
        self.user, self.client = user, Client(**options)
        self.headers = {"Authorization": f"Token {AuthToken.objects.create(user)[1]}"} if user else {}
        if user:
            self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        self.cookies = copy.deepcopy(self.client.cookies)

    def outcome(self, method, address):
        """How the request ends. A PUT sends back what a GET gives. Whatever it changed is taken back."""
        self.client.cookies = copy.deepcopy(self.cookies)
        with transaction.atomic():
            is_echo = method == "PUT" and address.startswith("/api/")
            body = self.client.get(address, headers=self.headers).content if is_echo else b""
            answer = self.client.generic(method, address, body, "application/json", headers=self.headers)
            transaction.set_rollback(True)
        assert answer["Content-Security-Policy"].startswith("default-src 'self';"), address
        if answer.status_code == 401 or answer.get("Location", "").startswith("/login/?next="):
            return "log in"
        if answer.get("Location", "").endswith("/import/"):  # a preview that is not there leads back to the upload
            return "not found"
        if answer.status_code in (200, 201, 202, 204, 302):
            return "let in"
        return {403: "refused", 404: "not found", 405: "no such method"}.get(answer.status_code, answer.status_code)


def test_every_route_is_listed():
    assert {name for name, _, _ in routes()} == KNOWN.keys() >= {name for _, name in TURNED_BACK}


def test_each_role_gets_exactly_what_it_may_and_other_plants_stay_unseen(db):
    world, faults = World(), []
    callers = {role: Caller(role and user_with(role)) for role in [*Role.values, None]}
    outsider = Caller(save_user(User(username="outsider"), "planner", [make_plant("own")]))
    forger = Caller(user_with("administrator"), enforce_csrf_checks=True)
    for name, path, arguments in routes():
        for method in ("GET", "POST", "PUT", "PATCH", "DELETE"):
            allowed = KNOWN[name].read if method == "GET" else KNOWN[name].write
            let_in = TURNED_BACK.get((method, name), "let in")

            def outcome(caller, route=(name, path), method=method, **instead):
                return caller.outcome(method, world.address(*route, caller.user, **instead))

            if (as_administrator := outcome(callers["administrator"])) == "no such method":
                continue
            for role, caller in callers.items():
                expected = let_in if role in allowed else "refused" if role else "log in"
                if (found := as_administrator if role == "administrator" else outcome(caller)) != expected:
                    faults.append(f"{method} {path} as {role}: {found}, not {expected}")
            if method == "POST" and not name.startswith("api:") and (found := outcome(forger)) != "refused":
                faults.append(f"POST {path} without a CSRF token: {found}")
            if arguments and name not in ("user-edit", "token-revoke"):
                # By the other plant's address, and by its rows' ids under the address of their own.
                has_id = set(arguments) - {"code", "slug"}
                for instead in [{}, {"code": "own"}] if has_id else [{}]:
                    if (found := outcome(outsider, **instead)) != "not found":
                        faults.append(f"{method} {path} {instead} as an outsider: {found}")
    assert not faults, "\n".join(faults)


def test_no_list_of_plants_names_another_than_a_limited_users_own(plant):
    user_with("administrator")
    limited = Caller(save_user(User(username="limited"), "planner", [make_plant("own")]))
    for address in ("/", "/plants/", "/plants/own/data/", "/api/v1/plants/"):
        text = limited.client.get(address, follow=True, headers=limited.headers).text
        assert ("Own" in text, "tiny" in text.lower()) == (True, False), address
