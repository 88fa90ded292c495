"""Python's values as a scenario's."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from .errors import InputError

Settings: TypeAlias = Mapping[str, Any] | Iterable[str] | None


def quoted(text: str) -> str:
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\u{{{ord(c):x}}}" for c in text)
    return f'"{"".join(escaped)}"'


def to_ron(value: Any) -> str:
    """A string is RON already, as it is after `--set`."""
    match value:
        case str():
            return value
        case bool() | np.bool_():
            return "true" if value else "false"
        case numbers.Integral():
            return str(int(value))
        case numbers.Real():
            return repr(float(value)).replace("nan", "NaN")
        case os.PathLike():
            return f"File({quoted(os.path.abspath(value))})"
        case Mapping():
            return f"({', '.join(f'{name}: {to_ron(item)}' for name, item in value.items())})"
        case tuple():
            return f"({', '.join(map(to_ron, value))})"
        case np.ndarray():
            return to_ron(value.tolist())
        case list() | range():
            return f"[{', '.join(map(to_ron, value))}]"
    raise InputError(f"{value!r:.60} cannot be the value of a scenario's field")


def to_overrides(settings: Settings) -> list[tuple[str, str]]:
    if isinstance(settings, Mapping):
        return [(str(path), to_ron(value)) for path, value in settings.items()]
    lines = [settings] if isinstance(settings, str) else list(settings or [])
    for line in lines:
        if not isinstance(line, str) or "=" not in line:
            raise InputError(f"expected a field and its value, as in `seed=2`, not {line!r}")
    return [(path, value) for path, _, value in (line.partition("=") for line in lines)]
