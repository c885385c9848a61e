"""The program that runs HiGHS in a child process: pickled requests in, pickled reports out.

Only this file imports `highspy`, and nothing imports this file: OR-Tools ships another version of HiGHS, and the two
can clash in one process.
"""

import gc
import math
import os
import pickle
import queue
import signal
import threading
from collections.abc import Callable
from typing import IO, Any

import highspy
import numpy as np

STATUS = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible or unbounded",
}
BASIS_STATUS = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
REFUSED = highspy.HighsStatus.kError
ARRAYS = ("cost", "lower", "upper", "row_lower", "row_upper", "starts", "rows", "coefficients", "integer")


class HighsRun:
    """Minimises one model, and reports each better solution and bound."""

    def __init__(self, request: dict[str, Any], report: Callable[[str, Any], None]) -> None:
        self.highs, self.request, self.report = highspy.Highs(), request, report
        self.bound = -math.inf

    def solve(self) -> dict[str, Any]:
        for name, value in self.request["options"].items():
            if self.highs.setOptionValue(name, str(value)) == REFUSED:
                raise ValueError(f"HiGHS refuses the option {name} = {value}")
        if self._load():
            self.highs.cbMipImprovingSolution += lambda event: self.report("values", event.data_out.mip_solution)
            self.highs.cbMipInterrupt += lambda event: self._report_bound(event.data_out.mip_dual_bound)
            self.highs.run()
        outcome = self._outcome()
        # The callbacks refer back to this object, so its memory would otherwise never be freed.
        self.highs.clearCallbacks()
        self.highs.disableCallbacks()
        self.highs.clear()
        return outcome

    def _load(self) -> bool:
        request, highs = self.request, self.highs
        sizes = (len(request[name]) for name in ("cost", "row_lower", "rows"))
        layout = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), request["offset"])
        if highs.passModel(*sizes, *layout, *(request[name] for name in ARRAYS)) == REFUSED:
            return False
        if request["hint"] is not None:
            hint = highspy.HighsSolution()
            hint.col_value = request["hint"]
            highs.setSolution(hint)
        if request["basis"] is not None:
            # Variables added since then start at their lower limit, and rows added since then start slack.
            basis, kinds = highspy.HighsBasis(), highspy.HighsBasisStatus
            columns, rows = ([BASIS_STATUS[status] for status in part] for part in request["basis"])
            basis.col_status = columns + [kinds.kLower] * (highs.getNumCol() - len(columns))
            basis.row_status = rows + [kinds.kBasic] * (highs.getNumRow() - len(rows))
            highs.setBasis(basis)
        return True

    def _report_bound(self, bound: float) -> None:
        if self.bound < bound < math.inf:
            self.bound = bound
            self.report("bound", bound)

    def _outcome(self) -> dict[str, Any]:
        status, is_linear = STATUS.get(self.highs.getModelStatus(), "unknown"), not self.request["integer"].any()
        info, solution = self.highs.getInfo(), self.highs.getSolution()
        outcome: dict[str, Any] = {"status": status, "bound": -math.inf}
        if info.primal_solution_status == int(highspy.kSolutionStatusFeasible) or status == "optimal":
            outcome["values"] = np.array(solution.col_value)
        if is_linear and status == "optimal":
            basis = self.highs.getBasis()
            outcome["basis"] = bytes(basis.col_status), bytes(basis.row_status)
            outcome |= {"duals": np.array(solution.row_dual), "reduced_costs": np.array(solution.col_dual)}
            outcome["bound"] = info.objective_function_value
        elif not is_linear and (status == "optimal" or self.bound > -math.inf):
            # A search that never began leaves a zero here, which is no bound.
            outcome["bound"] = info.mip_dual_bound
        return outcome


def _read_requests(pipe: IO[bytes], requests: "queue.SimpleQueue[dict[str, Any]]") -> None:
    """End the process, even in the middle of a solve, as soon as the parent has gone."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # HiGHS prints debugging lines whatever its options say, so the reports get a descriptor of their own.
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    # On Windows, loading a library waits for as long as another thread is reading descriptor 0.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def report(topic: str, content: Any) -> None:
        try:
            pickle.dump((topic, content), reports)
            reports.flush()
        except OSError:
            os._exit(0)

    requests: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_read_requests, args=(pipe, requests), daemon=True).start()
    gc.freeze()  # What the imports made need not be searched at every collection.
    report("ready", None)
    while True:
        try:
            report("done", HighsRun(requests.get(), report).solve())
        except MemoryError:
            os.abort()  # The parent keeps what a child has found if it ends by a signal.
        except Exception as error:  # noqa: BLE001 (raised again in the parent)
            report("refused", str(error))
        gc.collect()


if __name__ == "__main__":
    main()
