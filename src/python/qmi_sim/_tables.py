"""A `Game` as the simulator asks for it: whole tables, in their due shape."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._game import Game
from ._types import Floats, as_floats
from .errors import InputError


class Tables:
    """The simulator reads these attributes, and checks the numbers in the tables."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self._places = np.flatnonzero(game.legal)
        self.places: list[int] = self._places.tolist()
        self.state_names = game.state_names
        self.action_names = game.action_names
        self.action_counts: list[int] = game.legal.sum(axis=1).tolist()
        self.support = b"" if game.support is None else game.support.tobytes()
        self.motion_reads_population = callable(game.transitions)
        self.has_one_kernel = not callable(game.transitions) and game.transitions.ndim == 3
        self.takes_pairs = game.reads == "nu"
        self.reads_actions = self.takes_pairs and not game._ignores_actions
        self.horizon = game.horizon
        self.start: list[float] | None = None if game.start is None else game.start.tolist()

    def rewards(self, time: int, masses: Floats) -> Floats:
        """`masses` are by legal pair if the game takes pairs, and otherwise by state."""
        game = self._game
        table = self._table(game.reward, "`reward`", game.legal.shape, time, masses)
        if game.interaction is not None:
            mu = self._joint(masses).sum(axis=1) if self.takes_pairs else masses
            table = table + game.interaction @ mu
        return np.ascontiguousarray(table)

    def transitions(self, time: int, masses: Floats) -> Floats:
        shape = (*self._game.legal.shape, len(self.state_names))
        table = self._table(self._game.transitions, "`transitions`", shape, time, masses)
        return np.ascontiguousarray(table)

    def _joint(self, masses: Floats) -> Floats:
        joint = np.zeros(self._game.legal.size)
        joint[self._places] = masses
        return joint.reshape(self._game.legal.shape)

    def _table(
        self,
        given: Floats | Callable[..., Any],
        what: str,
        shape: tuple[int, ...],
        time: int,
        masses: Floats,
    ) -> Floats:
        if not callable(given):
            return given if given.shape == shape else given[time]
        population = self._joint(masses) if self.takes_pairs else masses.copy()
        answer = given(population) if self.horizon is None else given(time, population)
        table = as_floats(answer, f"what {what} returns")
        if table.shape == shape:
            return table
        if table.ndim != len(shape) or any(
            length not in (1, due) for length, due in zip(table.shape, shape, strict=True)
        ):
            raise InputError(f"{what} must return the shape {shape}, not {table.shape}")
        return np.broadcast_to(table, shape)
