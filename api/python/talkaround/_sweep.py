"""A sweep's results, in pandas."""

from __future__ import annotations

import contextlib
import os
import shlex
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas

TABLES = ("runs", "summary", "faults", "unmet")


def read_sweep(folder: str | os.PathLike[str],
               table: Literal["runs", "summary", "faults", "unmet"] = "runs") -> pandas.DataFrame:
    """The results in the folder of `talkaround sweep`, with a column for each setting and figure.

    "runs" has a row for each seed at each point, "summary" for each point, "faults" for each
    protocol fault, and "unmet" for each expectation that a run did not meet. A figure that a run
    had nothing to measure on is NaN.
    """
    # It takes long to import, and nothing else needs it.
    import pandas

    if table not in TABLES:
        raise ValueError(f"there is no table {table!r}, only {', '.join(TABLES)}")
    file = Path(folder, f"{table}.csv")
    if not file.is_file():
        command = shlex.join(["talkaround", "sweep", "--out", os.fspath(folder), "--merge"])
        raise ValueError(
            f"there is no {file} yet; `{command}` writes it"
            if Path(folder, "plan.json").is_file() else f"{folder} is not the folder of a sweep")
    if (missing := Path(folder, "missing.txt")).is_file():
        warnings.warn(f"{len(missing.read_text().split())} jobs have no result, as {missing} lists",
                      stacklevel=2)

    # A group may be called "NA" or "None".
    frame = pandas.read_csv(file, keep_default_na=False, na_values=[""], low_memory=False)
    # The apostrophe keeps a spreadsheet from taking a value, such as -inf, for a formula.
    frame = frame.replace(r"^'(?=[-=+@])(?!.*'$)", "", regex=True)
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        with contextlib.suppress(ValueError):
            frame[column] = pandas.to_numeric(frame[column])
    return frame
