from dss.models.replies import SavedReply
from dss.models.runs import Run, RunInput, Worker
from dss.models.scenarios import Scenario

__all__ = ["Run", "RunInput", "SavedReply", "Scenario", "Worker"]
