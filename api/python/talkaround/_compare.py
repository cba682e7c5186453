"""Whether one sweep or run is worse than another."""

import json
import os
from collections.abc import Mapping
from typing import Any

from . import _core
from ._settings import path_bytes


def compare(old: str | os.PathLike[str], new: str | os.PathLike[str],
            allow: Mapping[str, float] | None = None) -> dict[str, Any]:
    """What `talkaround compare OLD NEW --json` prints, for the folders of two sweeps or two runs.

    `allow` says how much worse a figure may be, as in {"access_ms": 20}. The result's "fails" is
    true if some figure is worse than that. Results that cannot be compared raise ValueError.
    """
    allowances = [f"{figure}={amount}" for figure, amount in (allow or {}).items()]
    return dict(json.loads(_core.compare(path_bytes(old), path_bytes(new), allowances)))
