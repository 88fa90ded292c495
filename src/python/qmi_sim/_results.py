"""What `run`, `solve` and `judge` return."""

import json
from typing import Any

import numpy as np

from . import _native
from ._cached import cached
from ._folder import Columns, inline_page, read_columns
from ._pickles import Pickled
from ._scenario import Scenario
from ._types import Floats, Location

_ARRAYS = ("estimate", "crowd", "induced", "equilibrium", "policy", "q")


class Result(Pickled):
    """A verdict with the figures behind it. An array that does not apply is `None`.

    A population has the shape ([times,] [populations,] states), and a policy one more axis for the
    actions. It pickles whole, and `print` gives the summary of the `qmi` command.

    Attributes:
        verdict: "pass", "fail" or "inconclusive". For `solve`, "pass" means that it converged.
        exploitability: what the best deviation from the policy gains, if that is known.
    """

    def __init__(self, finished: _native.Finished, scenario: Scenario) -> None:
        self._finished = finished
        self._scenario = scenario
        self.name = scenario.name
        self.verdict = finished.verdict()
        self.exploitability = finished.exploitability()

    @cached
    def estimate(self) -> Floats | None:
        """The learner's own estimate of the population."""
        return self._population("estimate")

    @cached
    def crowd(self) -> Floats | None:
        """The crowd's census under the final policy."""
        return self._population("crowd")

    @cached
    def induced(self) -> Floats | None:
        """The exact population of the final policy, or of the one that was judged."""
        return self._population("induced")

    @cached
    def equilibrium(self) -> Floats | None:
        """The equilibrium's population, if one was found."""
        return self._population("equilibrium")

    @cached
    def policy(self) -> Floats | None:
        """The probability of each action, with 0 where it is not legal."""
        return self._by_action("policy", 0.0)

    @cached
    def q(self) -> Floats | None:
        """The value of each action, with NaN where it is not legal."""
        return self._by_action("q", np.nan)

    @cached
    def summary(self) -> dict[str, Any]:
        """The contents of `summary.json`."""
        return dict(json.loads(self._quick_files["summary.json"]))

    @property
    def mean_return(self) -> float | None:
        """The value of following the policy among its own population, if that is known."""
        value = self.summary.get("mean_return")
        return None if value is None else float(value)

    @property
    def history(self) -> Columns:
        """The columns of `history.csv`, ready for `pandas.DataFrame`."""
        return read_columns(self._quick_files.get("history.csv", b""))

    @property
    def links(self) -> Columns:
        """The columns of `links.csv`, for Traffic."""
        return read_columns(self._quick_files.get("links.csv", b""))

    @property
    def vehicles(self) -> Columns:
        """The columns of `vehicles.csv`, for Traffic with queues."""
        return read_columns(self._files.get("vehicles.csv", b""))

    @property
    def link_times(self) -> Columns:
        """The columns of `link_times.csv`, for Traffic with queues."""
        return read_columns(self._files.get("link_times.csv", b""))

    def save(self, folder: Location) -> None:
        """Writes what the command does. A folder that holds earlier results is refused."""
        _native.publish(folder, list(self._files.items()))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Result {self.name!r}: {self.verdict}, exploitability {self.exploitability}>"

    def _repr_html_(self) -> str:
        return inline_page(self._files.get("report.html"), self._text)

    def _kept(self) -> dict[str, Any]:
        kept = ("name", "verdict", "exploitability", *_ARRAYS, "_text", "_files")
        return {name: getattr(self, name) for name in kept} | {"_quick_files": self._files}

    @cached
    def _text(self) -> str:
        return self._finished.text()

    @cached
    def _files(self) -> dict[str, bytes]:
        return dict(self._finished.files(True))

    @cached
    def _quick_files(self) -> dict[str, bytes]:
        return dict(self._finished.files(False))

    def _population(self, name: str) -> Floats | None:
        masses = self._finished.array(name)
        return None if masses is None else masses.reshape(self._scenario._layout.shape)

    def _by_action(self, name: str, elsewhere: float) -> Floats | None:
        by_pair = self._finished.array(name)
        return None if by_pair is None else self._scenario._layout.spread(by_pair, elsewhere)
