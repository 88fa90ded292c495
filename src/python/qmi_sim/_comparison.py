"""Two results of Traffic side by side."""

import json
import tempfile
from pathlib import Path
from typing import Any

from . import _native
from ._folder import Columns, inline_page, read_columns
from ._results import Result
from ._types import Location


class Comparison:
    """What `compare` finds. `print` gives the summary of the `qmi` command.

    Attributes:
        summary: the contents of `summary.json`: `before`, `after`, and who gains in `outcomes`.
    """

    def __init__(self, text: str, files: dict[str, bytes]) -> None:
        self._text = text
        self._files = files
        self.summary: dict[str, Any] = json.loads(files["summary.json"])

    @property
    def links(self) -> Columns:
        """Each link's flow and time, before and after."""
        return read_columns(self._files["links.csv"])

    @property
    def trips(self) -> Columns:
        """Each trip's cost, before and after."""
        return read_columns(self._files["trip_costs.csv"])

    def save(self, folder: Location) -> None:
        """Writes what the command does. A folder that holds earlier results is refused."""
        _native.publish(folder, list(self._files.items()))

    def __str__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return inline_page(self._files.get("report.html"), self._text)


def compare(before: Result | Location, after: Result | Location) -> Comparison:
    """Compares two results of Traffic, or their folders, as `qmi compare` does."""
    with tempfile.TemporaryDirectory() as scratch:

        def folder(side: Result | Location, name: str) -> Location:
            if not isinstance(side, Result):
                return side
            side.save(Path(scratch, name))
            return Path(scratch, name)

        text, files = _native.compare(folder(before, "before"), folder(after, "after"))
    return Comparison(text, dict(files))
