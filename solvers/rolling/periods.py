"""Fields that vary by period, and the stock arithmetic that the checkers share."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from math import fsum
from typing import Annotated, Any, Protocol

from pydantic import PlainValidator, TypeAdapter

from solvers.core.base import Number, Size, within
from solvers.core.errors import Message
from solvers.files.reading import wrong_length


def _one_or_list(number: Any) -> PlainValidator:
    """A plain union would report each fault twice, under paths that name its two branches."""
    one, many = TypeAdapter(number), TypeAdapter(list[number])

    def validate(value: object) -> float | list[float]:
        return (many if isinstance(value, list) else one).validate_python(value, strict=True)

    return PlainValidator(validate, json_schema_input_type=number | list[number])


PerPeriod = Annotated[float | list[float], _one_or_list(Size)]
SignedPerPeriod = Annotated[float | list[float], _one_or_list(Number)]


class Stocked(Protocol):
    """An item that is made to meet a demand, and may be held in stock or owed."""

    @property
    def id(self) -> str: ...
    @property
    def demand(self) -> Sequence[float]: ...
    @property
    def initial_stock(self) -> float: ...
    @property
    def holding_cost(self) -> float | list[float]: ...
    @property
    def backlog_cost(self) -> float | list[float] | None: ...


def each_period(value: float | Sequence[float], periods: int) -> list[float]:
    return list(value) if isinstance(value, Sequence) else [value] * periods


def wrong_lengths(path: str, records: Iterable[object], fields: Sequence[str], periods: int) -> Iterator[str]:
    """Yield a fault for each of the records' `fields` that is a list without one entry for each period."""
    for index, record in enumerate(records):
        for name in fields:
            yield from wrong_length(f"{path}[{index}].{name}", getattr(record, name), periods)


def closing_stock(initial_stock: float, made: Sequence[float], taken: Sequence[float]) -> list[float]:
    """The stock at the end of each period. It is negative while pieces are owed."""
    changes = (added - removed for added, removed in zip(made, taken, strict=True))
    return list(accumulate(changes, initial=initial_stock))[1:]


def stock_costs(item: Stocked, made: Sequence[float]) -> tuple[float, float]:
    """An item's holding cost and backlog cost over all periods."""
    stock = closing_stock(item.initial_stock, made, item.demand)
    holding = each_period(item.holding_cost, len(stock))
    backlog = each_period(item.backlog_cost or 0.0, len(stock))
    return (
        fsum(cost * level for cost, level in zip(holding, stock, strict=True) if level > 0),
        fsum(cost * -level for cost, level in zip(backlog, stock, strict=True) if level < 0),
    )


def forbidden_backlog(item: Stocked, made: Sequence[float], periods: Sequence[str]) -> Iterator[Message]:
    """Yield each period that ends with the item owed, unless it has a backlog cost."""
    if item.backlog_cost is None:
        stock = closing_stock(item.initial_stock, made, item.demand)
        for period, level, due in zip(periods, stock, accumulate(item.demand), strict=True):
            if not within(due, due + level):
                yield Message(
                    "{item} is short by {amount} at the end of {period}, and may not be late.",
                    item=item.id,
                    amount=float(-level),
                    period=period,
                )
