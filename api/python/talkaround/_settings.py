"""Python's values as TOML, so that one reader checks them and files alike."""

import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

Overrides = Mapping[str, Any] | Iterable[str]


def toml_of(scenario: Mapping[str, Any]) -> bytes:
    return _encoded("\n".join(_entries(scenario, "scenario")))


def assignments_of(overrides: Overrides) -> list[bytes]:
    """Each is a KEY=VALUE, as for `--set`."""
    if isinstance(overrides, Mapping):
        return [_encoded(text) for text in _dotted(overrides, "", "overrides")]
    texts = [overrides] if isinstance(overrides, str) else list(overrides)
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f'overrides are a dict, or texts such as "seed=2", and not {text!r}')
    return [_encoded(text) for text in texts]


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def _dotted(table: Mapping[str, Any], prefix: str, where: str) -> Iterator[str]:
    """Key by key, so that the rest of a table stays as it is."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{key}.", f"{where}[{key!r}]")
        else:
            yield f"{prefix}{key}={_written(value, f'{where}[{key!r}]')}"


def _entries(table: Mapping[Any, Any], where: str) -> Iterator[str]:
    for key, value in table.items():
        if not isinstance(key, str):
            raise ValueError(f"{where}: a key must be text, and not {key!r}")
        yield f"{_quoted(key)} = {_written(value, f'{where}[{key!r}]')}"


def _quoted(text: str) -> str:
    escaped = re.sub(r'["\\\x00-\x1f\x7f]', lambda found: f"\\u{ord(found[0]):04x}", text)
    return f'"{escaped}"'


def _written(value: object, where: str) -> str:
    match value:
        case bool() | np.bool_():
            return "true" if value else "false"
        case numbers.Integral() if abs(int(value)) < 2**63:
            return str(int(value))
        case np.floating():
            # As it prints: a float32 of 0.1 is not 0.10000000149.
            return repr(float(np.format_float_scientific(value)))
        case numbers.Real():
            return repr(float(value))
        case str() | os.PathLike():
            return _quoted(os.fsdecode(value))
        case Mapping():
            return "{" + ", ".join(_entries(value, where)) + "}"
        case np.ndarray() if value.ndim == 0 and value.dtype != object:
            return _written(value[()], where)
        case list() | tuple() | range() | np.ndarray():
            entries = (_written(entry, f"{where}[{index}]") for index, entry in enumerate(value))
            return "[" + ", ".join(entries) + "]"
    raise ValueError(f"{where} = {value!r}: must be a number, True or False, text, a path, "
                     "a list or a dict")


def path_bytes(path: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise ValueError(f"{path!r} is no path")
    return encoded
