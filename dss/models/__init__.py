"""The tables of what is decided: runs, scenarios, releases, quotes and outlooks."""

from dss.models.heats import Heat, HeatLoad
from dss.models.lots import Lot
from dss.models.outlooks import Outlook, OutlookLine
from dss.models.quotes import CallOff, Quote, QuoteLine
from dss.models.releases import Commitment, Release, ReleaseEvent, Scrap
from dss.models.replies import SavedReply
from dss.models.runs import Run, RunInput, Worker
from dss.models.scenarios import Question, Scenario
from dss.models.stock import StockOffset

__all__ = [
    "CallOff",
    "Commitment",
    "Heat",
    "HeatLoad",
    "Lot",
    "Outlook",
    "OutlookLine",
    "Question",
    "Quote",
    "QuoteLine",
    "Release",
    "ReleaseEvent",
    "Run",
    "RunInput",
    "SavedReply",
    "Scenario",
    "Scrap",
    "StockOffset",
    "Worker",
]
