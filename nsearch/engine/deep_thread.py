"""A thread with room for an algorithm that recurses once for each move of a long path."""

import contextlib
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

STACKS = (2**30, 2**26)  # bytes of address space to ask for, in turn. Only what is used counts
RECURSION_LIMIT = 10**6
LOCK = threading.Lock()
LIMITS: list[int] = []  # Python's own limit, once for each search that is running


def in_deep_thread(target: Callable[..., None], *arguments: Any) -> Future[None]:
    """Python's recursion limit belongs to the process, so the last search to end restores it."""
    outcome: Future[None] = Future()

    def run() -> None:
        with LOCK:
            LIMITS.append(LIMITS[0] if LIMITS else sys.getrecursionlimit())
            sys.setrecursionlimit(max(RECURSION_LIMIT, LIMITS[0]))
        failure = None
        try:
            target(*arguments)
        except BaseException as error:
            failure = error
        with LOCK:
            usual = LIMITS.pop()
            if not LIMITS:
                sys.setrecursionlimit(usual)
        outcome.set_exception(failure) if failure else outcome.set_result(None)

    with_deep_stack(lambda: threading.Thread(target=run, daemon=True).start())
    return outcome


def with_deep_stack(start_thread: Callable[[], object]) -> None:
    """Start it with the largest of `STACKS` that the system grants, or else with the usual one."""
    with LOCK:
        usual_size = threading.stack_size()
        try:
            for size in STACKS:
                with contextlib.suppress(RuntimeError, ValueError):
                    threading.stack_size(size)
                    start_thread()
                    return
        finally:
            threading.stack_size(usual_size)
        start_thread()
