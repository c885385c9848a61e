"""Whatever the shop and the ERP do, and whenever either reports it, no casting is lost or counted twice.

The foundry here follows the castings themselves, and shares no code or stored figure with the ledger.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import count
from random import Random

import pytest

from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.kinds.rolling.releases.pour import LotResult, record_lots
from dss.models import Commitment
from dss.releases.accounts import Account
from dss.releases.balances import differing_lines, record_return
from dss.releases.closing import close_cycle
from dss.releases.ledger import fewest_good, free_stock
from dss.releases.releasing import release_run, why_not_withdraw, withdraw
from dss.releases.scrap import Scrapped, record_scrap, take_back_scrap
from orders import clock
from orders.importing import order_lines
from orders.models import Alloy, Operation, OrderLine, Part
from orders.services.editing import save_row
from tests.support import plants, rolling
from tests.support.cycles import edit, released

STEPS = 60
_moments = (datetime(2030, 1, 7, 5, tzinfo=UTC) + timedelta(seconds=step) for step in count())


@dataclass(eq=False)
class Order:
    """As the ERP has it. `reported` is what its last row said had been shipped."""

    number: str
    due: str
    ordered: int
    status: str = "open"
    shipped: int = 0
    reported: int = 0

    @property
    def line(self):
        return OrderLine.objects.get(order=self.number)


@dataclass(eq=False)
class Cycle:
    """`good` castings are expected of it. Once `finished`, they are on the shelf."""

    release: object
    good: int
    poured: bool = False
    finished: bool = False
    scrap: list = field(default_factory=list)


class Foundry:
    """One part. Each step acts on the castings and on the product, and says whether there was anything to do."""

    def __init__(self, plant, random):
        self.plant, self.random, self.jobbing = plant, random, plant.kind == "cycle"
        self.figures = {"poured_kg": 1 if self.jobbing else 10, "unit_price": 100, "unit_cost": 60}
        self.figures |= {"pieces_per_mould": random.choice([1, 2]), "scrap_pct": random.choice([0, 20])}
        self.orders = [
            Order(f"O{n}", plants.due_in(plant, cycles).isoformat(), random.randint(5, 15))
            for n, cycles in enumerate([0, 0, 1])
        ]
        self.cycles, self.shelf = [], random.randint(0, 12)
        # A count found castings gone, and their cycle was closed before a balance said where they went.
        self.counted_unreported = self.closed_blind = False
        for order in self.orders:
            self.send(order)
        self.send_count()

    def send(self, order):
        row = {"order": order.number, "line": "1", "part": "P", "alloy": "WCB", "due": order.due} | self.figures
        counts = {"quantity": order.ordered, "open_quantity": order.ordered - order.shipped, "status": order.status}
        order_lines.apply(self.plant, [row | counts], None)
        order.reported = order.shipped
        self.counted_unreported &= not self.all_reported

    @property
    def all_reported(self):
        return all(order.reported == order.shipped for order in self.orders)

    def send_balance(self):
        self.send(self.random.choice([each for each in self.orders if each.reported != each.shipped] or self.orders))
        return True

    def send_count(self):
        save_row(self.plant, None, Part, Part.objects.get(code="P").pk, {"stock": self.shelf})
        self.counted_unreported |= not self.all_reported
        return True

    def ship(self):
        """Any castings on the shelf will do, except those that a close has delivered to another order."""
        order = self.random.choice(self.orders)
        packed = sum(max(0, other.line.delivered - other.shipped) for other in self.orders if other is not order)
        if order.status != "open" or (most := min(self.shelf - packed, order.ordered - order.shipped)) <= 0:
            return False
        castings = self.random.choice([most, self.random.randint(1, most)])
        if order.reported > order.shipped:  # No balance could tell a return from its replacement.
            self.send(order)
        order.shipped, self.shelf = order.shipped + castings, self.shelf - castings
        return True

    def change_order(self):
        order = self.random.choice(self.orders)
        delivered = order.line.delivered
        order.ordered = max(1, order.shipped, order.reported, delivered, order.ordered + self.random.randint(-12, 20))
        order.status = self.random.choice(["open"] * 4 + ["hold"] + ["cancelled"] * (delivered <= order.shipped))
        self.send(order)
        return True

    def take_return(self):
        order = self.random.choice(self.orders)
        if not order.shipped:
            return False
        self.send(order)
        castings, good = self.random.randint(1, order.shipped), self.random.random() < 0.3
        order.shipped, self.shelf = order.shipped - castings, self.shelf + castings * good
        if self.random.random() < 0.5 and not Commitment.objects.filter(release__closed_on=None, shipped__gt=0):
            self.send(order)
        record_return(order.line, None, castings, to_stock=good)
        return True

    def release(self):
        if len(self.cycles) > 2 or not OrderLine.objects.filter(status="open").to_plan():
            return False
        if self.jobbing:
            lines = [line for line in jobbing_demand(self.plant, []) if not line.on_hold]
            loads = {line.key: self.random.choice([line.moulds, line.moulds // 2]) for line in lines}
            loads = {key: moulds for key, moulds in loads.items() if moulds}
            release = released(self.plant, *([("WCB", loads)] if loads else []))
            good = sum(loads.values()) * self.figures["pieces_per_mould"]
        else:
            release = release_run(rolling.planned(self.plant), None)
            good = sum(lot.expected for lot in release.lots.all())
        self.cycles.append(Cycle(release, good))
        return True

    def withdraw(self, cycle):
        if why_not_withdraw(cycle.release):
            return False
        withdraw(cycle.release, None, "Withdrawn")
        self.cycles.remove(cycle)
        return True

    def pour(self, cycle):
        if cycle.poured:
            return False
        if self.jobbing:
            heats, pieces = list(cycle.release.heats.all()), self.figures["pieces_per_mould"]
            loads = {load.commitment: load.moulds for heat in heats for load in heat.loads.all()}
            filled = {
                each.line_id: max(0, moulds - each.lost // pieces + self.random.choice([0, 0, -2, 1]))
                for each, moulds in loads.items()
            }
            record_pour(cycle.release, None, [Poured(heat.pk, filled=filled) for heat in heats])
            cycle.good = sum(filled.values()) * pieces
        else:
            lots = {lot: self.random.choice([lot.expected, lot.planned // 2]) for lot in cycle.release.lots.all()}
            record_lots(cycle.release, None, [LotResult(lot.pk, lot.planned, good) for lot, good in lots.items()])
            cycle.good = sum(lots.values())
        cycle.poured = True
        return True

    def scrap(self, cycle):
        """A broken mould before the pour, or castings after it."""
        each = self.random.choice([*cycle.release.commitments.all()] or [None])
        if each is None or cycle.finished or not (cycle.poured or self.jobbing):
            return False
        castings = self.random.randint(1, 3) if cycle.poured else self.figures["pieces_per_mould"]
        if castings > min(cycle.good, each.good - max(each.from_stock, fewest_good(self.plant, each))):
            return False
        stage = "finishing" if cycle.poured else "moulding"
        [record] = record_scrap(cycle.release, None, [Scrapped(each.line_id, stage, castings)])
        cycle.good -= castings
        cycle.scrap += [record] * cycle.poured
        return True

    def take_back(self, cycle):
        if cycle.finished or not cycle.scrap:
            return False
        record = cycle.scrap.pop()
        take_back_scrap(cycle.release, None, record.pk)
        cycle.good += record.castings
        return True

    def finish(self, cycle):
        if cycle.finished:
            return False
        self.pour(cycle)
        self.shelf, cycle.finished = self.shelf + cycle.good, True
        return True

    def close(self, cycle):
        cycle = cycle if self.jobbing else self.cycles[0]
        for earlier in self.cycles[: self.cycles.index(cycle) + 1]:
            self.finish(earlier)
        shares = dict(cycle.release.commitments.values_list("line__order", "in_progress"))
        for order in self.orders:  # Or the close would deliver castings that another customer has.
            if order.shipped > order.line.delivered + shares.get(order.number, 0):
                self.send(order)
        close_cycle(cycle.release, None)
        self.cycles.remove(cycle)
        self.closed_blind |= self.counted_unreported
        return True

    def step(self):
        """The name of what was done, or None."""
        on_cycle = [self.withdraw, self.pour, self.scrap, self.scrap, self.take_back, self.finish, self.close]
        on_book = [self.ship, self.release, self.change_order, self.send_balance, self.send_count] * 2
        action = self.random.choice([*on_book, self.take_return, *(on_cycle if self.cycles else [])])
        cycle = [self.random.choice(self.cycles)] if action in on_cycle else []
        return action.__name__ if action(*cycle) else None

    def audit(self):
        lines = list(OrderLine.objects.all())
        for line in lines:
            assert line.quantity + line.surplus == line.delivered + line.in_progress + line.to_plan + line.cancelled
            assert line.in_progress == sum(line.commitments.values_list("in_progress", flat=True))
        claimed = sum(min(line.in_progress, line.open_quantity) for line in lines if line.status != "cancelled")
        booked = sum(line.delivered for line in lines) + claimed + free_stock(self.plant)["P", "WCB"]
        real = self.shelf + sum(order.shipped for order in self.orders)
        real += sum(cycle.good for cycle in self.cycles if not cycle.finished)
        assert booked <= real, "a casting counts twice"
        if self.all_reported and not self.closed_blind:
            in_shop = Commitment.objects.filter(release__in=[cycle.release for cycle in self.cycles])
            allowance = sum(max(0, each.good - each.castings) for each in in_shop)
            assert booked >= real - allowance, "a casting is lost, and would be made again"
            by_number = {order.number: order for order in self.orders}
            differing = {line for line in lines if line.delivered != by_number[line.order].shipped}
            assert set(differing_lines(self.plant)) == {line for line in differing if line.status != "cancelled"}

    def settle(self):
        """The ERP ships what the closes delivered, and sends all that it knows."""
        for order in self.orders:
            self.send(order)
            waiting = order.line.delivered - order.shipped
            order.shipped, self.shelf = order.shipped + waiting, self.shelf - waiting
            self.send(order)
        if self.closed_blind:
            self.send_count()
        self.closed_blind = False


def live(kind, seed):
    with clock.set_to(next(_moments)):
        plant = plants.make_plant() if kind == "cycle" else rolling.make_plant(kind)
        if kind == "cycle":
            edit(Operation.objects.get(), minutes_per_mould=0)
            save_row(plant, None, Part, None, {"code": "P", "alloy": Alloy.objects.get(code="WCB")})
        foundry, done = Foundry(plant, Random(seed)), Counter()
        while done.total() < STEPS or not done.keys() >= {"ship", "send_count", "send_balance", "release", "close"}:
            done[foundry.step()] += 1
            foundry.audit()
        for order in foundry.orders:
            foundry.send(order)
        while foundry.cycles:
            foundry.close(foundry.cycles[0])
            foundry.audit()
        foundry.settle()
        foundry.audit()
        assert Part.objects.get(code="P").stock == free_stock(plant)["P", "WCB"] == foundry.shelf
        assert not OrderLine.objects.filter(in_progress__gt=0).exists()


@pytest.mark.parametrize(("kind", "seed"), [("cycle", 0), ("cycle", 1), ("daily", 2), ("shift", 3), ("diecast", 4)])
def test_every_casting_is_accounted_for(db, kind, seed):
    live(kind, seed)


@pytest.mark.parametrize("left_out", ["ship", "count"])
def test_the_audit_notices_a_ledger_that_forgets_a_step(db, monkeypatch, left_out):
    monkeypatch.setattr(Account, left_out, lambda *_: None)
    with pytest.raises(AssertionError, match="a casting"):
        live("cycle", 13)
