"""The agents behind a Gymnasium or a PettingZoo environment, apart from either library."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._scenario import Scenario
from ._types import Floats, Integers, as_count, as_shares
from .errors import InputError

MeanField: TypeAlias = Literal["estimate", "crowd"] | ArrayLike


class Motion(Protocol):
    """Moves and pays agents. A row is a state at a time; a rank is one of its legal actions."""

    rows: Integers

    def step(self, ranks: Integers) -> tuple[Floats, bool]:
        """Gives the rewards, and whether the game has ended."""

    def begin_episode(self) -> None: ...

    def mean_field(self) -> Floats: ...


class _Trajectories:
    """The outside agents of a world, whose trajectories are never broken."""

    def __init__(
        self, scenario: Scenario, count: int, field: str | Floats, update_every: int, seed: int
    ) -> None:
        self._is_live = isinstance(field, str) and field == "crowd"
        iterations, steps = (10**8, update_every) if isinstance(field, str) else (1, 10**11)
        learner = {
            "method": "Outside",
            "count": count,
            "stabiliser": "Averaged",
            "sharpening": "Off",
            "exploration": "Off",
            "iterations": iterations,
            "steps": steps,
            "share_every": steps,
            "feedback": "Live" if self._is_live else "Estimate",
        }
        crowd: dict[str, Any] = {"crowd": {"vehicles": count, "ticks": 1}}
        if self._is_live:
            crowd = {"crowd.ticks": steps}
        ready = Scenario(scenario, seed=seed, set={"rivals": [], "learner": learner} | crowd)
        self._world = _native.World(ready._checked, 1, False)
        if not isinstance(field, str):
            self._world.start_from_estimate(field)
        self.rows = self._world.observe()[0]

    def step(self, ranks: Integers) -> tuple[Floats, bool]:
        self.rows, rewards, _ = self._world.act(ranks)
        return rewards, False

    def begin_episode(self) -> None:
        pass

    def mean_field(self) -> Floats:
        return self._world.census() if self._is_live else self._world.estimate()


@dataclass(frozen=True)
class Step:
    rewards: Floats
    was_replaced: NDArray[np.bool_]
    is_terminated: bool
    is_truncated: bool


class Agents:
    def __init__(
        self,
        scenario: Scenario,
        count: int,
        mean_field: MeanField,
        episode_steps: int,
        update_every: int,
    ) -> None:
        if scenario.population_names:
            raise InputError("an environment cannot have several populations")
        self.scenario = scenario
        self.count = as_count(count, "`agents`")
        self.layout = scenario._layout
        if not self.layout.counts.size:
            raise InputError("this game has too many states for an environment")
        self._episode_steps = as_count(episode_steps, "`episode_steps`")
        self._update_every = as_count(update_every, "`update_every`")
        self._field = self._checked_field(mean_field)
        self._masks = self.layout.legal.reshape(-1, self.layout.actions).astype(np.int8)
        self.restart(0)

    def restart(self, seed: int) -> None:
        """Starts everything afresh, the mean field included."""
        seed = as_count(seed, "`seed`", least=0, most=2**64 - 1)
        self.motion = _Trajectories(
            self.scenario, self.count, self._field, self._update_every, seed
        )
        self._random = np.random.default_rng([seed, 1])
        self._steps = 0

    def begin_episode(self) -> None:
        self.motion.begin_episode()
        self._steps = 0

    def step(self, actions: ArrayLike) -> Step:
        """An action that is not legal is replaced by a legal one, drawn evenly."""
        chosen, rows, most = np.asarray(actions), self.motion.rows, self.layout.actions - 1
        is_shaped = chosen.dtype.kind in "iu" and chosen.size == self.count
        if not is_shaped or chosen.min() < 0 or chosen.max() > most:
            raise InputError(f"an action is a whole number from 0 to {most}, not {actions!r:.60}")
        ranks = self.layout.ranks[rows, chosen.ravel()]
        if (is_illegal := ranks < 0).any():
            ranks[is_illegal] = self._random.integers(self.layout.counts[rows[is_illegal]])
        rewards, has_ended = self.motion.step(ranks)
        self._steps += 1
        is_cut = self.scenario.horizon is None and self._steps >= self._episode_steps
        return Step(rewards, is_illegal, has_ended, is_cut)

    def observations(self) -> Integers:
        """Each agent's state, or with a horizon its time and its state."""
        if self.scenario.horizon is None:
            return self.motion.rows
        return np.stack(np.divmod(self.motion.rows, self.layout.shape[-1]), axis=1)

    def masks(self) -> NDArray[np.int8]:
        return self._masks[self.motion.rows]

    def _checked_field(self, field: MeanField) -> str | Floats:
        if isinstance(field, str):
            if field not in ("estimate", "crowd"):
                raise InputError(f'`mean_field` is "estimate", "crowd" or an array, not {field!r}')
            return field
        if self.scenario.horizon is not None and np.ndim(field) == 3:
            return as_shares(field, "`mean_field`", self.layout.legal.shape, axes=2)
        return as_shares(field, "`mean_field`", self.layout.shape)
