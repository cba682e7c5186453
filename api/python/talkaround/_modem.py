"""The modem, on NumPy arrays."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

# Ctrl-C is seen between blocks, and a recording that is mapped from disk is never copied whole.
BLOCK_SAMPLES = 1 << 16


@dataclass(frozen=True, eq=False)
class Burst:
    """A burst that was decoded.

    `start_sample` is where its ramp began, counted from the first sample that the modem was given.
    `snr_db` is Es/N0, where N0 is noise plus interference. `margin_db` is the further loss that
    would bring the link down to sensitivity.
    """

    payload: NDArray[np.uint8]
    start_sample: float
    snr_db: float
    margin_db: float
    cfo_hz: float


class Modem:
    """Bursts to samples and back, at SAMPLE_RATE_HZ."""

    def __init__(self, profile: str | os.PathLike[str] = "wide") -> None:
        """The profile is a built-in one's name, such as "narrow", or a profile file."""
        if not isinstance(profile, (str, os.PathLike)):
            raise TypeError(f'a profile is a name such as "wide", and not {profile!r}')
        self._modem = _core.Modem(os.fspath(profile))
        # It works without the GIL, so nothing else keeps two threads apart.
        self._lock = threading.Lock()

    def voice_payload_bytes(self) -> int:
        """One of the two lengths that a payload can have."""
        return self._modem.voice_payload_bytes()

    def signalling_payload_bytes(self) -> int:
        """The other length that a payload can have."""
        return self._modem.signalling_payload_bytes()

    def modulate(self, payload: ArrayLike | bytes | bytearray) -> NDArray[np.complex64]:
        """The samples of one burst, from bytes or from whole numbers from 0 to 255."""
        checked = _bytes_of(payload)
        with self._lock:
            return np.frombuffer(self._modem.modulate(checked), np.complex64)

    def receive(self, samples: ArrayLike) -> list[Burst]:
        """Takes the next samples of a stream, and gives the bursts that they complete."""
        row = _checked_samples(samples)
        with self._lock:
            return [_burst_of(each) for block in _blocks(row)
                    for each in self._modem.receive(block)]

    def flush(self) -> list[Burst]:
        """Gives any burst that was waiting for more samples."""
        with self._lock:
            return [_burst_of(each) for each in self._modem.flush()]


def _burst_of(fields: _core._BurstFields) -> Burst:
    return Burst(np.frombuffer(fields[0], np.uint8), *fields[1:])


def _row_of(values: ArrayLike, name: str) -> NDArray[Any]:
    row = np.asarray(values)
    if row.ndim != 1:
        raise ValueError(f"{name} must be an array of one dimension, and this "
                         f"{type(values).__name__} has the shape {row.shape}")
    return row


def _bytes_of(payload: ArrayLike | bytes | bytearray) -> bytes:
    if isinstance(payload, (bytes, bytearray)):
        return bytes(payload)
    row = _row_of(payload, "a payload that is not bytes")
    if row.size > 0 and row.dtype.kind not in "iu":
        raise ValueError(f"a payload holds whole numbers from 0 to 255, and not {row.dtype}")
    if (outside := row[(row < 0) | (row > 255)]).size > 0:
        raise ValueError(f"a payload holds whole numbers from 0 to 255, and not {outside[0]}")
    return row.astype(np.uint8).tobytes()


def _checked_samples(samples: ArrayLike) -> NDArray[Any]:
    """Checks them all before any is taken, so that a refusal leaves the stream as it was."""
    row = _row_of(samples, "samples")
    is_silence = row.dtype.kind in "iuf" and not row.any()
    if row.dtype.kind != "c" and not is_silence:
        raise ValueError(f"samples must be complex, and not {row.dtype}; "
                         "if I and Q take turns, give samples[0::2] + 1j * samples[1::2]")
    for number, block in enumerate(_blocks(row)):
        if not (is_finite := np.isfinite(block)).all():
            index = number * BLOCK_SAMPLES + int(is_finite.argmin())
            raise ValueError(f"sample {index} is {row[index]}, which is no finite complex64")
    return row


def _blocks(row: NDArray[Any]) -> Iterator[NDArray[np.complex64]]:
    for first in range(0, len(row), BLOCK_SAMPLES):
        with np.errstate(over="ignore"):
            block = np.array(row[first:first + BLOCK_SAMPLES], np.complex64)
        yield block
