"""A `Game` as the simulator asks for it: flat tables of the legal pairs, checked."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from ._game import Game
from ._types import SLACK, Floats, Integers, as_floats
from .errors import InputError

#: Where each pair's moves start, and each move's next state and chance.
Kernel: TypeAlias = tuple[Integers, Integers, Floats]


class Tables:
    def __init__(self, game: Game) -> None:
        self._game = game
        self._states, self._actions = np.nonzero(game.legal)
        self.state_names = game.state_names
        self.action_names = game.action_names
        self.action_counts: list[int] = game.legal.sum(axis=1).tolist()
        self.columns: list[int] = self._actions.tolist()
        self.motion_reads_population = callable(game.transitions)
        self.reads_actions = game.reads == "nu"
        self.horizon = game.horizon
        self.start: list[float] | None = None if game.start is None else game.start.tolist()
        if 0 in self.action_counts:
            name = self.state_names[self.action_counts.index(0)]
            raise InputError(f"state `{name}` has no legal action")

        # The solver of a plain stationary game needs the same list of moves for every population.
        self._listed = None
        if self.motion_reads_population and self.horizon is None and not self.reads_actions:
            everywhere = np.broadcast_to(True, (len(self.columns), len(self.state_names)))
            self._listed = everywhere if game.support is None else game.support[game.legal]

    def rewards(self, time: int, masses: Floats) -> Floats:
        """`masses` are by pair if the game reads actions, and otherwise by state."""
        game = self._game
        table = self._table(game.reward, "`reward`", game.legal.shape, time, masses)
        if game.interaction is not None:
            by_state = np.bincount(self._states, masses) if self.reads_actions else masses
            table = table + game.interaction @ by_state
        return table[game.legal]

    def transitions(self, time: int, masses: Floats) -> Kernel:
        game = self._game
        shape = (*game.legal.shape, len(self.state_names))
        rows = self._table(game.transitions, "`transitions`", shape, time, masses)[game.legal]
        totals = rows.sum(axis=1)
        is_sound = (abs(totals - 1) <= SLACK) & (rows.min(axis=1) >= -1e-9)
        if not is_sound.all():
            pair = int(is_sound.argmin())
            least = rows[pair].min()
            if least < -1e-9:
                raise self._fault(time, pair, f"include the probability {least:.6g}")
            raise self._fault(time, pair, f"sum to {totals[pair]:.6g}, not 1")

        listed = is_possible = rows > 0
        if self._listed is not None:
            listed = self._listed
            if (is_stray := (is_possible & ~listed).any(axis=1)).any():
                raise self._fault(time, int(is_stray.argmax()), "lead outside `support`")
        pairs, targets = np.nonzero(listed)
        starts = np.searchsorted(pairs, np.arange(len(rows) + 1))
        chances = np.maximum(rows[listed], 0)
        chances /= np.add.reduceat(chances, starts[:-1])[pairs]
        return starts.astype(np.int64), targets.astype(np.int64), chances

    def first_transitions(self) -> Kernel:
        return self.transitions(0, np.full(len(self.state_names), 1 / len(self.state_names)))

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
        if self.reads_actions:
            population = np.zeros(self._game.legal.shape)
            population[self._game.legal] = masses
        else:
            population = masses.copy()
        answer = given(population) if self.horizon is None else given(time, population)
        table = as_floats(answer, f"what {what} returns")
        if table.shape == shape:
            return table
        if table.ndim != len(shape) or any(
            length not in (1, due) for length, due in zip(table.shape, shape, strict=True)
        ):
            raise InputError(f"{what} must return the shape {shape}, not {table.shape}")
        return np.broadcast_to(table, shape)

    def _fault(self, time: int, pair: int, cause: str) -> InputError:
        state = self.state_names[self._states[pair]]
        action = self.action_names[self._actions[pair]]
        when = "" if self.horizon is None else f" at time {time}"
        return InputError(f"the transitions of action `{action}` in state `{state}`{when} {cause}")
