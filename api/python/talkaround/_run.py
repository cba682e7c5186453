"""One run of a scenario."""

import json
import os
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from . import _core
from ._policy import RelayPolicy, WatchedPolicy
from ._settings import Overrides, assignments_of, path_bytes, toml_of

INTERRUPT_POLL_S = 0.1
POLICY_PATIENCE_S = 1


class Report(dict[str, Any]):
    """The content of report.json."""

    @property
    def are_expectations_met(self) -> bool:
        return all(expectation["met"] for expectation in self["expectations"])


def run(
    scenario: str | os.PathLike[str] | Mapping[str, Any],
    folder: str | os.PathLike[str] | None = None,
    overrides: Overrides | None = None,
    policy: RelayPolicy | str | None = None,
    *,
    seed: int | None = None,
    engine: str | None = None,
    overwrite: bool = False,
) -> Report:
    """Emulates a scenario, as `talkaround run SCENARIO --out FOLDER`, and gives its report.

    The scenario is a file, or a dict with a file's keys. Without a folder, no files are kept.
    `overrides` are as for `--set`: {"floor.queue": True}, or ["floor.queue=true"].

    `policy` is a value for `relay.policy`, or a function that tells whether its first RelayPath is
    better than its second. An exception in that function ends the run, and is raised here.
    """
    watched = None if policy is None or isinstance(policy, str) else WatchedPolicy(policy)
    named = {"relay.policy": None if watched else policy, "seed": seed, "engine": engine}
    assignments = assignments_of(() if overrides is None else overrides)
    assignments += assignments_of({key: value for key, value in named.items() if value is not None})
    checked = _read(scenario, assignments)
    _warn(checked.warnings())

    path = None if folder is None else path_bytes(folder)
    try:
        text = _interruptibly(lambda stop: _core.run(checked, path, bool(overwrite), watched, stop),
                              watched)
    except RuntimeError:
        if watched is None or watched.failure is None:
            raise
    if watched and watched.failure is not None:
        raise watched.failure

    report = Report(json.loads(text))
    _warn(report["warnings"])
    if watched and not watched.was_asked:
        _warn(["the policy was never called: no node had two paths to choose from"])
    return report


def _read(scenario: str | os.PathLike[str] | Mapping[str, Any],
          assignments: list[bytes]) -> _core.Scenario:
    if isinstance(scenario, Mapping):
        return _core.read_dict(toml_of(scenario), assignments)
    if isinstance(scenario, (str, os.PathLike)):
        return _core.read_file(path_bytes(scenario), assignments)
    raise TypeError(f"a scenario is a path or a dict, and not {scenario!r}")


def _warn(texts: list[str]) -> None:
    for text in texts:
        warnings.warn(text, stacklevel=3)


def _interruptibly(work: Callable[[_core.Stop], str], policy: WatchedPolicy | None) -> str:
    """Only the main thread sees Ctrl-C, and only in Python code, so another does the work."""
    stop = _core.Stop()
    if threading.current_thread() is not threading.main_thread():
        return work(stop)
    # The work begins only once we hold its future, without which it could not be waited for.
    may_begin = threading.Event()
    result = None
    with ThreadPoolExecutor(1, initializer=may_begin.wait) as worker:
        try:
            result = worker.submit(work, stop)
            may_begin.set()
            while not result.done():
                wait([result], INTERRUPT_POLL_S)
            return result.result()
        finally:
            stop.request()
            may_begin.set()
            while policy and result and wait([result], POLICY_PATIENCE_S).not_done:
                policy.interrupt()
