"""Talkaround's modem, its emulated networks, and the results of its sweeps.

Bad input raises ValueError, and any other failure RuntimeError.
"""

from ._compare import compare
from ._core import SAMPLE_RATE_HZ, VERSION
from ._modem import Burst, Modem
from ._policy import RelayPath, RelayPolicy
from ._run import Report, run
from ._sweep import read_sweep

__version__ = VERSION
__all__ = [
    "SAMPLE_RATE_HZ", "Burst", "Modem", "RelayPath", "RelayPolicy", "Report",
    "compare", "read_sweep", "run",
]
