"""A time axis over real dates, on which nights and days off are narrow, so that the heats have room."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.utils.translation import gettext as _

from dss.core.charts import INK, MUTED, text
from dss.kinds.cycle.days.timetable import Slot
from orders.formats import short_day, weekday
from orders.working_week import USUAL_START_MIN, WorkingWeek

HOUR = timedelta(hours=1)
FEWEST_HOURS = 4
# As shares of all the hours that are drawn in full.
NIGHT_SHARE, DAY_OFF_SHARE = 0.008, 0.03
MOST_TICKS, MOST_FULL_LABELS, MOST_LABELS = 22, 10, 16
NIGHT, DAY_OFF, CLEAR = "#cfd6df", "#e9ecf0", "rgba(0,0,0,0)"


@dataclass(frozen=True)
class DayColumn:
    """Where a day lies on the axis, whose unit is an hour. Only an open one is drawn at full width."""

    day: date
    left: float
    right: float
    night: float
    is_open: bool


class DayAxis:
    """Each open day runs from the hour at which the earliest heat of any day starts until its own last heat ends."""

    def __init__(self, week: WorkingWeek, period: list[date], working: list[date], slots: Collection[Slot]) -> None:
        self.week = week
        starts = [_hours(slot.day, slot.start) for slot in slots] or [USUAL_START_MIN / 60]
        self.first_hour = math.floor(min(starts))
        hours = dict.fromkeys(working, FEWEST_HOURS)
        for slot in slots:
            # A heat may run on into the following days.
            length = math.ceil(_hours(slot.day, slot.end)) - self.first_hour
            for offset in range(math.ceil(length / 24)):
                day = slot.day + timedelta(days=offset)
                hours[day] = max(hours.get(day, FEWEST_HOURS), min(24, length - 24 * offset))
        self.open_hours = sum(hours.values())
        day_off = min(DAY_OFF_SHARE * self.open_hours, FEWEST_HOURS / 2)
        self.columns: dict[date, DayColumn] = {}
        self.length = 0.0
        for offset in range((max([*period, *hours]) - period[0]).days + 1):
            day = period[0] + timedelta(days=offset)
            width = hours.get(day, day_off)
            night = min(1, NIGHT_SHARE * self.open_hours) if hours.get(day, 24) < 24 else 0
            self.columns[day] = DayColumn(day, self.length, self.length + width, night, day in hours)
            self.length += width + night

    def place(self, day: date, moment: datetime) -> float:
        return round(self.columns[day].left + _hours(day, moment) - self.first_hour, 4)

    def layout(self) -> dict[str, Any]:
        step = math.ceil(self.open_hours / MOST_TICKS)
        ticks = [
            (column.left + offset, (self.first_hour + offset) % 24)
            for column in self.columns.values()
            if column.is_open
            for offset in range(0, round(column.right - column.left) - step + 1, step)
        ]
        return {
            "range": [0, self.length],
            "tickvals": [place for place, _hour in ticks],
            "ticktext": [f"{hour:02}:00" for _place, hour in ticks],
            "tickangle": 0,
            "tickfont": {"size": 10},
        }

    def day_shapes(self, days: list[date]) -> list[dict[str, Any]]:
        """Unseen, and there for the page to lay a drop target over each of these days."""
        return [_band(self.columns[day].left, self.columns[day].right, CLEAR) for day in days]

    def closed_shapes(self) -> list[dict[str, Any]]:
        return [
            _band(column.right, column.right + column.night, NIGHT)
            if column.is_open
            else _band(column.left, column.right, DAY_OFF)
            for column in self.columns.values()
        ]

    def labels(self) -> list[dict[str, Any]]:
        """The date over each open day, and down each day off."""
        opened = [column for column in self.columns.values() if column.is_open]
        few = len(opened) <= MOST_FULL_LABELS
        over = {"y": 1, "yanchor": "bottom", "font": {"color": INK, "weight": 600}}
        down = {"y": 0.5, "textangle": -90, "font": {"color": MUTED, "size": 10}}
        labels = [
            _label(column, (weekday if few else short_day)(column.day)) | over
            for column in opened[:: math.ceil(len(opened) / MOST_LABELS)]
        ]
        closed = [column for column in self.columns.values() if few and not column.is_open]
        return labels + [_label(column, self._day_off(column.day)) | down for column in closed]

    def _day_off(self, day: date) -> str:
        return _("Holiday") if self.week.usual_hours(day) else weekday(day)


def _hours(day: date, moment: datetime) -> float:
    return (moment - datetime.combine(day, time())) / HOUR


def _band(left: float, right: float, colour: str) -> dict[str, Any]:
    place = {"x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", "layer": "below", "fillcolor": colour, "line": {"width": 0}} | place


def _label(column: DayColumn, words: str) -> dict[str, Any]:
    return {"x": (column.left + column.right) / 2, "yref": "paper", "text": text(words), "showarrow": False}
