"""A relay policy that is a Python function."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import _core


@dataclass(frozen=True)
class RelayPath:
    """One way in which a node could hear a talker, as that node has measured it.

    `sender` is the last sender on it; a scenario's nodes count from 1. The direct path has 1 of
    `hops`. `quantity` is how many other nodes that sender relays this talker for. `value_db` is the
    smallest link margin along it, and the path in use has `relay.hysteresis_db` added.
    """

    sender: int
    hops: int
    quantity: int
    value_db: float


RelayPolicy = Callable[[RelayPath, RelayPath], bool | np.bool_]


class WatchedPolicy:
    """Keeps the first exception of a policy, which C++ could only carry as text."""

    def __init__(self, is_better: RelayPolicy) -> None:
        if not callable(is_better):
            raise TypeError(f"a policy is a name or a function of two paths, and not {is_better!r}")
        self._is_better = is_better
        self._threads_inside: set[int] = set()
        self.was_asked = False
        self.failure: BaseException | None = None

    def __call__(self, first: _core._PathFields, second: _core._PathFields) -> bool:
        self.was_asked = True
        try:
            self._threads_inside.add(threading.get_ident())
            answer = self._is_better(RelayPath(*first), RelayPath(*second))
            # A score, or the -1 of a three-way comparison, would pass for True.
            if not isinstance(answer, (bool, np.bool_)):
                name = getattr(self._is_better, "__qualname__", self._is_better)
                raise TypeError(f"the policy {name} returned {answer!r}; it must return True if "
                                "the first path is better than the second, and else False")
            return bool(answer)
        except BaseException as failure:
            if self.failure is None:
                self.failure = failure
            raise
        finally:
            self._threads_inside.discard(threading.get_ident())

    def interrupt(self) -> None:
        """Passes Ctrl-C on to calls that are caught in a loop."""
        for thread in list(self._threads_inside):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread),
                                                       ctypes.py_object(KeyboardInterrupt))
