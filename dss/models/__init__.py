from dss.models.heats import Heat, HeatLoad
from dss.models.releases import Commitment, Release, ReleaseEvent, Scrap
from dss.models.replies import SavedReply
from dss.models.runs import Run, RunInput, Worker
from dss.models.scenarios import Scenario

__all__ = [
    "Commitment",
    "Heat",
    "HeatLoad",
    "Release",
    "ReleaseEvent",
    "Run",
    "RunInput",
    "SavedReply",
    "Scenario",
    "Scrap",
    "Worker",
]
