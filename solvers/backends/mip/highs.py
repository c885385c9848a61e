"""The program that runs HiGHS in a child process: pickled requests in, pickled reports out.

It calls the C interface of the library that OR-Tools ships, because OR-Tools' own wrapper passes on neither a
solution nor a bound until HiGHS has ended. It imports only the standard library, so that it starts in milliseconds.
"""

import ctypes
import math
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from ctypes import byref, c_char_p, c_double, c_int, c_void_p
from typing import Any

BY_COLUMN, MINIMISE, FEASIBLE, REFUSED = 1, 1, 2, -1
IMPROVING_SOLUTION, BETWEEN_NODES = 4, 6
STATUS = {7: "optimal", 8: "infeasible", 9: "infeasible or unbounded"}
Callback = ctypes.CFUNCTYPE(None, c_int, c_char_p, c_void_p, c_void_p, c_void_p)


class Run:
    """One model in one instance of HiGHS. Arrays travel as the bytes of doubles and of 32-bit integers."""

    def __init__(self, library: ctypes.CDLL, request: dict[str, Any], report: Callable[[str, Any], None]) -> None:
        self.library, self.request, self.report = library, request, report
        self.highs = c_void_p(library.Highs_create())
        self.columns, self.rows = len(request["cost"]) // 8, len(request["row_lower"]) // 8
        self.is_linear = not any(request["integer"])
        self.bound = -math.inf

    def solve(self) -> dict[str, Any]:
        for name, value in self.request["options"].items():
            if self._call("setStringOptionValue", name.encode(), str(value).encode()) == REFUSED:
                raise ValueError(f"HiGHS refuses the option {name} = {value}")
        callback = Callback(self._on_event)
        if self._load() != REFUSED:
            self._call("setCallback", callback, None)
            self._call("startCallback", IMPROVING_SOLUTION)
            self._call("startCallback", BETWEEN_NODES)
            self._call("run")
        outcome = self._outcome()
        self._call("destroy")
        return outcome

    def _call(self, function: str, *arguments: Any) -> int:
        return getattr(self.library, f"Highs_{function}")(self.highs, *arguments)

    def _load(self) -> int:
        request = self.request
        names = ("cost", "lower", "upper", "row_lower", "row_upper", "starts", "rows", "coefficients", "integer")
        sizes = (self.columns, self.rows, len(request["rows"]) // 4)
        loaded = self._call(
            "passMip", *sizes, BY_COLUMN, MINIMISE, c_double(request["offset"]), *map(request.get, names)
        )
        if request["hint"]:
            self._call("setSolution", request["hint"], None, None, None)
        if request["basis"]:
            self._call("setBasis", *request["basis"])
        return loaded

    def _on_event(self, event: int, _message: bytes, data: int, _reply: int, _user: int) -> None:
        if event == IMPROVING_SOLUTION:
            values = self.library.Highs_getCallbackDataOutItem(c_void_p(data), b"mip_solution")
            self.report("values", ctypes.string_at(values, 8 * self.columns))
            return
        bound = c_double.from_address(
            self.library.Highs_getCallbackDataOutItem(c_void_p(data), b"mip_dual_bound")
        ).value
        if self.bound < bound < math.inf:
            self.bound = bound
            self.report("bound", bound)

    def _outcome(self) -> dict[str, Any]:
        outcome: dict[str, Any] = {"status": STATUS.get(self._call("getModelStatus"), "unknown")}
        values, reduced_costs = (c_double * self.columns)(), (c_double * self.columns)()
        activities, duals = (c_double * self.rows)(), (c_double * self.rows)()
        primal, bound = c_int(), c_double(-math.inf)
        self._call("getIntInfoValue", b"primal_solution_status", byref(primal))
        if primal.value == FEASIBLE or outcome["status"] == "optimal":
            self._call("getSolution", values, reduced_costs, activities, duals)
            outcome["values"] = bytes(values)
        if self.is_linear and outcome["status"] == "optimal":
            basis = (c_int * self.columns)(), (c_int * self.rows)()
            self._call("getBasis", *basis)
            outcome |= {"duals": bytes(duals), "reduced_costs": bytes(reduced_costs), "basis": tuple(map(bytes, basis))}
            self._call("getDoubleInfoValue", b"objective_function_value", byref(bound))
        elif not self.is_linear and (outcome["status"] == "optimal" or self.bound > -math.inf):
            # A search that never began leaves a zero here, which is no bound.
            self._call("getDoubleInfoValue", b"mip_dual_bound", byref(bound))
        return outcome | {"bound": bound.value}


def _read_requests(requests: "queue.SimpleQueue[dict[str, Any]]") -> None:
    """End the process, even in the middle of a solve, as soon as the parent has gone."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main(library_path: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # HiGHS prints debugging lines whatever its options say, so the reports get a descriptor of their own.
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    library = ctypes.CDLL(library_path)
    library.Highs_create.restype = library.Highs_getCallbackDataOutItem.restype = c_void_p

    def report(topic: str, content: Any) -> None:
        try:
            pickle.dump((topic, content), reports)
            reports.flush()
        except OSError:
            os._exit(0)

    requests: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_read_requests, args=(requests,), daemon=True).start()
    while True:
        try:
            report("done", Run(library, requests.get(), report).solve())
        except ValueError as error:
            report("refused", str(error))


if __name__ == "__main__":
    main(sys.argv[1])
