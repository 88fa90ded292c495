"""A game that is stated in Python, by arrays or by functions."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._pickles import Pickled
from ._types import Booleans, Floats, as_count, as_floats
from .errors import InputError

Table: TypeAlias = ArrayLike | Callable[..., ArrayLike]

_MOST_STATES = 2_000_000
_MOST_PAIRS = 20_000_000


class Game(Pickled):
    """A mean field game with S states and A actions. It can stand wherever a scenario can.

    A function is called with the population, or with the time and the population if there is a
    `horizon`, and returns a whole table, in which an axis of length 1 stands for all. It must give
    the same table for the same arguments.

    Args:
        reward: shape (S, A), or (horizon + 1, S, A), or a function that returns (S, A).
        transitions: the chance of each next state, with shape (S, A, S) or (horizon, S, A, S),
            or a function that returns (S, A, S).
        states, actions: their number or their names, unless an array shows the number.
        interaction: adds `interaction @ mu` to the reward. Shape (S, A, S), or (S, S) if it is
            the same for every action.
        legal: shape (S, A). By default every action is legal everywhere.
        support: the moves that a function for `transitions` can ever give a chance, with shape
            (S, A, S). It makes a large game without a horizon much faster.
        horizon: makes it an episode, with the times 0 to `horizon`.
        start: each state's weight at the start. By default they are equal.
        reads: whether the functions get `mu`, with shape (S,), or the joint distribution of
            states and actions, `nu`, with shape (S, A).
        name: the scenario's name.
    """

    def __init__(
        self,
        reward: Table,
        transitions: Table,
        *,
        states: int | Sequence[str] | None = None,
        actions: int | Sequence[str] | None = None,
        interaction: ArrayLike | None = None,
        legal: ArrayLike | None = None,
        support: ArrayLike | None = None,
        horizon: int | None = None,
        start: ArrayLike | None = None,
        reads: Literal["mu", "nu"] = "mu",
        name: str = "Python game",
    ) -> None:
        if reads not in ("mu", "nu"):
            raise InputError(f'`reads` is "mu" or "nu", not {reads!r}')
        self.name = name
        self.reads = reads
        #: Whether functions that get `nu` read only each state's sum.
        self._ignores_actions = False
        self.horizon = None if horizon is None else as_count(horizon, "`horizon`", least=0)
        self.reward = _own(reward, "`reward`")
        self.transitions = _own(transitions, "`transitions`")

        shown = _shown_shape(self.reward, self.transitions, legal)
        self.state_names = _names(states, shown[0], "`states`")
        self.action_names = _names(actions, shown[1], "`actions`")
        count = len(self.state_names)
        pairs = (count, len(self.action_names))
        if pairs[0] * pairs[1] > _MOST_PAIRS:
            raise InputError(f"too many state-action pairs: the limit is {_MOST_PAIRS}")

        moves = (*pairs, count)
        if not callable(self.reward):
            by_time = [] if self.horizon is None else [(self.horizon + 1, *pairs)]
            _shaped(self.reward, "`reward`", pairs, *by_time)
        if not callable(self.transitions):
            moves_by_time = [] if self.horizon is None else [(self.horizon, *moves)]
            _shaped(self.transitions, "`transitions`", moves, *moves_by_time)

        self.legal: Booleans = np.ones(pairs, dtype=bool)
        if legal is not None:
            self.legal = _shaped(legal, "`legal`", pairs) != 0
        if not (has_action := self.legal.any(axis=1)).all():
            raise InputError(f"state `{self.state_names[has_action.argmin()]}` has no legal action")
        self.support = None if support is None else _shaped(support, "`support`", moves) != 0
        self.interaction: Floats | None = None
        if interaction is not None:
            weights = _shaped(interaction, "`interaction`", moves, (count, count))
            self.interaction = weights.reshape(count, -1, count).copy()
        self.start = None if start is None else _shaped(start, "`start`", (count,)).copy()

    def __repr__(self) -> str:
        states, actions = self.legal.shape
        return f"<Game {self.name!r}: {states} states, {actions} actions>"


def _own(table: Table, what: str) -> Floats | Callable[..., ArrayLike]:
    return table if callable(table) else as_floats(table, what).copy()


def _shaped(values: ArrayLike, what: str, *shapes: tuple[int, ...]) -> Floats:
    array = as_floats(values, what)
    if array.shape not in shapes:
        due = " or ".join(map(str, shapes))
        raise InputError(f"{what} must have the shape {due}, not {array.shape}")
    return array


def _shown_shape(reward: Any, transitions: Any, legal: Any) -> tuple[int | None, int | None]:
    if not callable(transitions) and transitions.ndim >= 3:
        return transitions.shape[-3], transitions.shape[-2]
    for table in (reward, legal):
        if not callable(table) and np.ndim(table) >= 2:
            return np.shape(table)[-2], np.shape(table)[-1]
    return None, None


def _names(given: int | Sequence[str] | None, shown: int | None, what: str) -> list[str]:
    if given is None and shown is None:
        raise InputError(f"give {what}, since no array of the right shape shows their number")
    if isinstance(given, str):
        raise InputError(f"{what} is a number or a list of names, not one name")
    if not isinstance(given, Sequence | np.ndarray):
        count = as_count(shown if given is None else given, what, most=_MOST_STATES)
        return [str(number) for number in range(count)]
    names = [str(name) for name in given]
    if not names or len(set(names)) < len(names):
        raise InputError(f"{what} must have at least one name, and none twice")
    return names
