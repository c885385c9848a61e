"""What a kind of plant gives the pages that record its pour and trace its castings."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from dss.core.forms import ReleaseForm
from dss.models import Commitment, Release
from orders.models import Alloy


@dataclass(frozen=True)
class Batch:
    """What is recorded on one screen: a heat, or the lots of one heat, shift or machine.

    `id` is that of the heat, or of the first lot. `poured` counts castings, and is None until it is recorded.
    """

    id: int
    name: str
    day: date | None
    alloy: Alloy | None
    number: str
    planned: int
    poured: int | None
    starts_at: datetime | None = None
    melted: bool = True

    @property
    def recorded(self) -> bool:
        return self.poured is not None


@dataclass(frozen=True)
class Trace:
    """Castings of one heat that go to one order line.

    With no `commitment` they stay in stock. With no `heat` they come from stock whose heat is not known.
    """

    release: Release
    heat: str
    number: str
    day: date | None
    part: str
    alloy: str
    castings: int
    recorded: bool
    commitment: Commitment | None

    @property
    def customer(self) -> str:
        return self.commitment.facts["customer"] if self.commitment else ""


class PourForm(ReleaseForm):
    """Records a whole pour, or only the batch with the id `batch`."""

    batch_template: str

    def __init__(self, release: Release, data: Any, batch: int | None = None) -> None:
        self.batch = batch
        # The page's first button sends this. Without it, what is not typed is recorded as expected.
        self.only_changed = data is not None and data.get("only") == "changed"
        super().__init__(release, data)
