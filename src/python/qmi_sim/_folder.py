"""The files of a result's folder, as tables and as a page for a notebook."""

import csv
import html
import io
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Columns: TypeAlias = dict[str, NDArray[Any]]

_NAMES = {"from", "to", "link_id", "origin", "destination", "route", "class"}
_TEXTS = _NAMES | {"outcome", "error", "figure"}
_COUNTS = {"iteration", "samples", "seed", "runs", "vehicle", "link"}


def read_columns(content: bytes) -> Columns:
    """A missing figure is NaN."""
    # The limit is the whole process's, so it is only ever raised.
    csv.field_size_limit(min(max(csv.field_size_limit(), len(content)), 2**31 - 1))
    rows = list(csv.reader(io.StringIO(content.decode(), newline="")))
    return {name: _column(name, cells) for name, *cells in zip(*rows, strict=True)}


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    if name in _COUNTS and all(cell.isdigit() for cell in cells):
        return np.array([int(cell) for cell in cells])
    if name not in _TEXTS:
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            pass
    return np.array([cell.removeprefix("'") for cell in cells], dtype=str)


def inline_page(report: bytes | None, text: str) -> str:
    """A frame keeps the report's styles and scripts apart from the notebook's."""
    if report is None:
        return f"<pre>{html.escape(text)}</pre>"
    return (
        '<iframe title="Report" sandbox="allow-scripts" style="width:100%;height:46em;border:0" '
        f'srcdoc="{html.escape(report.decode())}"></iframe>'
    )
