"""What an agent of an environment sees."""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._ron import Settings
from ._scenario import Scenario, ScenarioLike, as_scenario
from ._types import Floats, Integers, as_floats
from .errors import InputError

Observe: TypeAlias = Literal["index", "features", "mean_field"]

#: `to_policy` hands over at most about so many numbers at once.
_MOST_NUMBERS = 4_000_000


class Observer:
    """Turns rows, which are entries of a population, into observations."""

    def __init__(self, scenario: Scenario, kind: Observe) -> None:
        if kind not in ("index", "features", "mean_field"):
            raise InputError(f'`observe` is "index", "features" or "mean_field", not {kind!r}')
        self.kind = kind
        self._layout = layout = scenario._layout
        self._horizon = scenario.horizon
        states = layout.shape[-1]
        places = np.array(scenario._checked.coordinates(), dtype=np.float32)
        self._places = places if places.size else np.zeros((states, 0), dtype=np.float32)
        self._populations = len(scenario.population_names)
        self._own = states + self._places.shape[1] + layout.has_times + self._populations
        self.size = self._own + (kind == "mean_field") * max(self._populations, 1) * states

    def __call__(self, rows: Integers, mean_field: Callable[[], Floats]) -> NDArray[Any]:
        layout = self._layout
        if self.kind == "index" and len(layout.shape) == 1:
            return rows.copy()
        index = np.unravel_index(rows, layout.shape)
        if self.kind == "index":
            return np.stack(index, axis=1).astype(np.int64)
        seen, each = np.zeros((rows.size, self.size), dtype=np.float32), np.arange(rows.size)
        states, after_places = layout.shape[-1], layout.shape[-1] + self._places.shape[1]
        seen[each, index[-1]] = 1
        seen[:, states:after_places] = self._places[index[-1]]
        if self._horizon:
            seen[:, after_places] = index[0] / self._horizon
        if self._populations:
            seen[each, self._own - self._populations + index[-2]] = 1
        if self.kind == "mean_field":
            by_time = mean_field().reshape(-1, self.size - self._own)
            seen[:, self._own :] = by_time[index[0] if layout.has_times else 0]
        return seen


def to_policy(
    scenario: ScenarioLike,
    function: Callable[[Any], ArrayLike],
    observe: Observe = "index",
    *,
    mean_field: ArrayLike | None = None,
    set: Settings = None,
) -> Floats:
    """The table of a policy that is a function of observations, ready for `judge` and the scores.

    Args:
        function: takes a batch of observations, and returns an action for each, or each action's
            probability. As in an environment, an illegal action becomes a legal one at random.
        mean_field: the population that `observe="mean_field"` shows, such as `env.mean_field`.
    """
    ready = as_scenario(scenario, None, set)
    layout, observer = ready._layout, Observer(ready, observe)
    legal = layout.legal.reshape(-1, layout.actions)

    def shown() -> Floats:
        if mean_field is None or np.shape(mean_field) != layout.shape:
            raise InputError(f"these observations need a `mean_field` of the shape {layout.shape}")
        return as_floats(mean_field, "`mean_field`")

    batches = min(len(legal), 1 + len(legal) * observer.size // _MOST_NUMBERS)
    table = np.concatenate(
        [
            _chances(function(observer(rows, shown)), rows.size, layout.actions)
            for rows in np.array_split(np.arange(len(legal), dtype=np.int64), batches)
        ]
    )
    illegal = (table * ~legal).sum(axis=1, keepdims=True)
    policy: Floats = legal * (table + illegal / layout.counts[:, None])
    return policy.reshape(layout.legal.shape)


def _chances(answer: ArrayLike, count: int, actions: int) -> Floats:
    given = as_floats(answer, "what the function returns")
    if given.shape == (count,) and np.isin(given, np.arange(actions)).all():
        given = (given[:, None] == np.arange(actions)).astype(np.float64)
    if given.shape != (count, actions):
        raise InputError(
            f"for {count} observations the function must return an action from 0 to {actions - 1} "
            f"for each, or probabilities of the shape {(count, actions)}, not {answer!r:.60}"
        )
    return given
