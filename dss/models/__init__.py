from dss.models.runs import Run, RunInput, Worker
from dss.models.scenarios import Scenario

__all__ = ["Run", "RunInput", "Scenario", "Worker"]
