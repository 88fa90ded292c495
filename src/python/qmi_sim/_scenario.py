"""A scenario: a game with its learner, its crowd and its checks."""

import os
import warnings
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._cached import cached
from ._game import Game
from ._jobs import perform
from ._layout import Layout
from ._pickles import Pickled
from ._ron import Settings, quoted, to_overrides
from ._tables import Tables
from ._types import Booleans, Location, as_count
from .errors import InputError

ScenarioLike: TypeAlias = "Location | Game | Scenario"


@dataclass(frozen=True)
class Source:
    """All that makes a scenario. The simulator reads these attributes."""

    document: str
    overrides: list[tuple[str, str]]
    game: Game | None = None

    @property
    def tables(self) -> Tables | None:
        return None if self.game is None else Tables(self.game)

    def changed(self, overrides: list[tuple[str, str]]) -> "Source":
        return Source(self.document, self.overrides + overrides, self.game)


def read_source(scenario: ScenarioLike) -> Source:
    match scenario:
        case Scenario():
            return scenario._source
        case Game():
            ron = f'(name: {quoted(scenario.name)}, game: Rust("python"))'
            return Source(_native.read_text(ron), [], scenario)
        case str() if _is_ron(scenario):
            return Source(_native.read_text(scenario), [])
        case str() | os.PathLike():
            return Source(_native.read_named(scenario), [])
    raise InputError(
        "a scenario is a built-in name, a path, RON text, a `Game` or a `Scenario`, "
        f"not {scenario!r:.60}"
    )


def _is_ron(text: str) -> bool:
    opens = text.lstrip().startswith(("(", "Scenario("))
    return (opens or "\n" in text) and not os.path.exists(text)


class Scenario(Pickled):
    """A checked scenario. It pickles with its text, but without any network files that it names.

    Args:
        scenario: a built-in name, a path, RON text, a `Game`, or another `Scenario`.
        seed: replaces its seed.
        set: replaces fields, as `{"learner.steps": 1e6}` or `["learner.steps=1e6"]`.
    """

    def __init__(
        self, scenario: ScenarioLike = "ring", *, seed: int | None = None, set: Settings = None
    ) -> None:
        overrides = to_overrides(set)
        if seed is not None:
            overrides.append(("seed", str(as_count(seed, "`seed`", least=0, most=2**64 - 1))))
        self._source: Source = read_source(scenario).changed(overrides)
        for note in self.notes:
            if note.startswith("warning: ") and not isinstance(scenario, Scenario):
                warnings.warn(note.removeprefix("warning: "), stacklevel=2)

    @property
    def name(self) -> str:
        return self._checked.name()

    @property
    def ron(self) -> str:
        """Its text, with every default filled in."""
        return self._checked.ron()

    @property
    def notes(self) -> list[str]:
        """How the input was taken."""
        return self._checked.notes()

    @property
    def horizon(self) -> int | None:
        """The last time of an episode."""
        return self._checked.layers()[0]

    @property
    def discount(self) -> float:
        """The weight of the next step's reward, beside this one's."""
        return self._checked.discount()

    @property
    def population_names(self) -> list[str]:
        return self._checked.layers()[1]

    @property
    def state_names(self) -> list[str]:
        return self._checked.state_names()[: self._layout.shape[-1]]

    @property
    def action_names(self) -> Any:
        """An array of names in the shape of a policy, with "" where an action is not legal."""
        names = [name for row in self._checked.action_names() for name in row]
        places = self._layout.spread(np.arange(len(names), dtype=np.float64), elsewhere=-1)
        return np.array([*names, ""])[places.astype(np.int64)]

    @property
    def legal(self) -> Booleans:
        """Which actions are legal, in the shape of a policy."""
        return self._layout.legal

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}>"

    def _kept(self) -> dict[str, Any]:
        return {"_source": self._source}

    @cached
    def _checked(self) -> _native.Checked:
        return perform(lambda _: _native.Checked(self._source))

    def _for_work(self) -> _native.Checked:
        """An exception in a game's function spoils the copy that called it, so each job has one."""
        return self._checked if self._source.game is None else _native.Checked(self._source)

    @cached
    def _layout(self) -> Layout:
        counts, game = self._checked.action_counts(), self._source.game
        layers = [] if self.horizon is None else [self.horizon + 1]
        if self.population_names:
            layers.append(len(self.population_names))
        shape = (*layers, counts.size // int(np.prod(layers)))
        axes = self.horizon is not None, bool(self.population_names)
        if game is not None:
            named = (game.legal.shape[1], np.nonzero(game.legal)[1].tolist())
        elif (found := self._checked.action_columns()) is not None:
            named = found
        else:
            return Layout(shape, *axes, int(counts.max(initial=0)), counts, None)
        actions, columns = named[0], np.resize(np.array(named[1], dtype=np.int64), counts.sum())
        is_plain = np.array_equal(columns, np.resize(np.arange(actions), counts.size * actions))
        return Layout(shape, *axes, actions, counts, None if is_plain else columns)


def as_scenario(scenario: ScenarioLike, seed: int | None = None, set: Settings = None) -> Scenario:
    if isinstance(scenario, Scenario) and seed is None and set is None:
        return scenario
    return Scenario(scenario, seed=seed, set=set)
