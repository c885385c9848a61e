"""Whatever happens to an order book, no casting is lost or counted twice.

The ledger here follows the castings themselves, and shares no code or stored figure with the services.
"""

from collections import Counter
from dataclasses import dataclass, field
from random import Random

import pytest

from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.releases.closing import close_cycle
from dss.releases.releasing import withdraw
from dss.releases.scrap import Scrapped, record_scrap, take_back_scrap
from orders.errors import ConflictError
from orders.importing import order_lines
from orders.models import Operation, OrderLine, Part
from tests.support.cycles import edit, released

STEPS = 70
KINDS_OF_STEP = 9


@dataclass(eq=False)
class Order:
    number: str
    pieces: int
    scrap_pct: int
    ordered: int = 0
    status: str = "open"
    shipped: int = 0
    erp_knows: int = 0
    stock: int = 0
    id: int = 0
    overdue: bool = False

    def moulds_for(self, castings):
        good_pct = 100 - self.scrap_pct
        return len(range(0, (200 * castings + good_pct) // (2 * good_pct), self.pieces))


@dataclass
class Batch:
    """An order's moulds and stock in one cycle, and the good castings that it was promised from them."""

    order: Order
    promised: int
    moulds: int
    from_stock: int
    scrapped: int = 0

    @property
    def good(self):
        return self.moulds * self.order.pieces + self.from_stock - self.scrapped


@dataclass
class Cycle:
    release: object
    batches: list
    poured: bool = False
    scrap: list = field(default_factory=list)


class Foundry:
    """Each step acts on the product and on the ledger, and says whether there was anything to do."""

    def __init__(self, plant, random):
        self.plant, self.random = plant, random
        self.orders = [Order(f"O{n}", random.choice([1, 1, 2, 4]), random.choice([0, 5, 30])) for n in range(4)]
        self.orders[0].overdue = self.orders[1].overdue = True
        self.cycles, self.standing = [], []
        self.taken_from_stock = 0

    def in_progress(self, order):
        return sum(min(b.promised, b.good) for cycle in self.cycles for b in cycle.batches if b.order is order)

    def not_started(self, order):
        return max(0, order.ordered - order.shipped - self.in_progress(order))

    def free_stock(self, order):
        given = sum(b.from_stock for cycle in self.cycles for b in cycle.batches if b.order is order)
        return order.stock - given

    def find_stock(self):
        order = self.random.choice(self.orders)
        if order.id:
            order.stock += self.random.randint(1, 8)
            edit(Part.objects.get(code=order.number), stock=order.stock)
        return order.id

    def take_orders(self):
        rows = []
        for order in self.random.sample(self.orders, 2):
            order.ordered = max(1, order.shipped, order.ordered + self.random.randint(-6, 20))
            order.status = self.random.choice(["open"] * 5 + ["hold", "cancelled"] if order.id else ["open"])
            order.erp_knows = self.random.randint(order.erp_knows, order.shipped)
            rows.append(
                {"order": order.number, "line": "1", "part": order.number, "alloy": "WCB"}
                | {"due": "2000-01-01" if order.overdue else "2100-01-01"}
                | {"poured_kg": 1, "pieces_per_mould": order.pieces, "scrap_pct": order.scrap_pct}
                | {"quantity": order.ordered, "open_quantity": order.ordered - order.erp_knows, "status": order.status}
            )
        order_lines.apply(self.plant, rows, None)
        ids = dict(OrderLine.objects.values_list("order", "pk"))
        for order in self.orders:
            order.id = ids.get(order.number, 0)
        return True

    def release(self):
        batches = []
        for order in self.orders:
            if order.status == "open" and (wanted := self.not_started(order)):
                from_stock = min(wanted, self.free_stock(order))
                rest, needed = wanted - from_stock, order.moulds_for(wanted - from_stock)
                moulds = self.random.choice([needed, self.random.randint(0, needed)])
                covered = max([min(1, moulds)] + [n for n in range(1, rest + 1) if order.moulds_for(n) <= moulds])
                if moulds or (from_stock and order.overdue):
                    batches.append(Batch(order, from_stock + covered, moulds, from_stock))
        if batches:
            loads = {f"{b.order.number}/1": b.moulds for b in batches if b.moulds}
            release = released(self.plant, *([("WCB", loads)] if loads else []))
            self.cycles.append(Cycle(release, batches))
            self.standing.append(release)
        return batches

    def withdraw(self, cycle):
        if cycle.poured or cycle.scrap or cycle.release != self.standing[-1]:
            with pytest.raises(ConflictError):
                withdraw(cycle.release, None, "Refused")
            return False
        withdraw(cycle.release, None, "Withdrawn")
        self.cycles.remove(cycle)
        return self.standing.pop()

    def pour(self, cycle):
        filled = {}
        for batch in cycle.batches:
            if batch.moulds and self.random.random() < 0.4:
                fewest = len(range(batch.from_stock, batch.scrapped, batch.order.pieces))
                filled[batch.order.id] = batch.moulds = self.random.randint(fewest, batch.moulds + 1)
        record_pour(cycle.release, None, [Poured(heat.pk, filled=filled) for heat in cycle.release.heats.all()])
        cycle.poured = True
        return True

    def break_mould(self, cycle):
        batch = self.random.choice(cycle.batches)
        if cycle.poured or not batch.moulds or batch.good < batch.order.pieces:
            return False
        record_scrap(cycle.release, None, [Scrapped(batch.order.id, "moulding", batch.order.pieces)])
        batch.moulds -= 1
        cycle.scrap.append(None)
        return True

    def scrap(self, cycle):
        batch = self.random.choice(cycle.batches)
        if not batch.good:
            return False
        castings = self.random.randint(1, batch.good)
        [record] = record_scrap(cycle.release, None, [Scrapped(batch.order.id, "finishing", castings)])
        batch.scrapped += castings
        cycle.scrap.append((record.pk, batch, castings))
        return True

    def take_back(self, cycle):
        if not (cycle.scrap and cycle.scrap[-1]):
            return False
        record, batch, castings = cycle.scrap.pop()
        take_back_scrap(cycle.release, None, record)
        batch.scrapped -= castings
        return True

    def close(self, cycle):
        if not cycle.poured:
            self.pour(cycle)
        counted = {b.order.id: self.random.randint(0, b.good) for b in cycle.batches if self.random.random() < 0.3}
        close_cycle(cycle.release, None, counted)
        self.cycles.remove(cycle)
        for batch in cycle.batches:
            order = batch.order
            order.stock -= batch.from_stock
            self.taken_from_stock += batch.from_stock
            for _casting in range(counted.get(order.id, batch.good)):
                if order.status != "cancelled" and order.shipped < order.ordered:
                    order.shipped += 1
                else:
                    order.stock += 1
        return True

    def step(self):
        """The name of what was done, or None."""
        on_cycle = [self.withdraw, self.withdraw, self.pour, self.break_mould, self.scrap, self.take_back, self.close]
        on_book = [self.take_orders, self.release] * 2 + [self.find_stock]
        action = self.random.choice(on_book + (on_cycle if self.cycles else []))
        cycle = [self.random.choice([*self.cycles, self.cycles[-1]])] if action in on_cycle else []
        return action.__name__ if action(*cycle) else None

    def audit(self):
        lines = OrderLine.objects.select_related("part").in_bulk()
        for order in (order for order in self.orders if order.id):
            line, waiting = lines[order.id], self.not_started(order)
            surplus = max(0, order.shipped + self.in_progress(order) - order.ordered)
            assert order.ordered + surplus == line.delivered + line.in_progress + line.to_plan + line.cancelled
            assert (line.delivered, line.in_progress) == (order.shipped, self.in_progress(order))
            assert (line.to_plan, line.cancelled) == ((0, waiting) if order.status == "cancelled" else (waiting, 0))
            assert (line.surplus, line.part.stock) == (surplus, order.stock)


def live(plant, seed):
    """Random steps, until there have been enough and every kind of step has been among them."""
    edit(Operation.objects.get(), minutes_per_mould=0)
    foundry, done = Foundry(plant, Random(seed)), Counter()
    while done.total() < STEPS or len(done.keys() - {None}) < KINDS_OF_STEP:
        done[foundry.step()] += 1
        foundry.audit()
    while foundry.cycles:
        foundry.close(foundry.cycles[0])
        foundry.audit()
    return foundry


@pytest.mark.parametrize("seed", range(4))
def test_every_casting_is_accounted_for(plant, seed):
    assert live(plant, seed).taken_from_stock
    assert not OrderLine.objects.filter(in_progress__gt=0).exists()


@pytest.mark.parametrize("left_out", ["dss.releases.scrap.settle", "dss.kinds.cycle.releases.release.book_stock"])
def test_the_ledger_notices_a_service_that_forgets_a_step(plant, monkeypatch, left_out):
    monkeypatch.setattr(left_out, lambda *_: None)
    with pytest.raises(AssertionError):
        live(plant, 0)
