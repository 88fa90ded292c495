"""The agents behind a Gymnasium or a PettingZoo environment, apart from either library."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._scenario import Scenario
from ._types import Booleans, Floats, Integers, as_count, as_floats, as_shares
from .errors import InputError

MeanField: TypeAlias = Literal["estimate", "crowd"] | ArrayLike

#: Outer iterations and steps in one, which are more than anyone will take.
_ENDLESS = (10**8, 10**11)


@dataclass(frozen=True)
class Step:
    rewards: Floats
    was_replaced: Booleans
    is_terminated: bool
    is_truncated: bool


class Agents:
    """The outside agents of a world whose training never ends."""

    def __init__(
        self,
        scenario: Scenario,
        count: int,
        mean_field: MeanField,
        episode_steps: int,
        update_every: int,
    ) -> None:
        self.scenario = scenario
        self.count = as_count(count, "`agents`")
        self.layout = scenario._layout
        if not self.layout.counts.size:
            raise InputError("this game has too many states for an environment")
        if self.count < len(scenario.population_names):
            raise InputError(
                f"this game has {len(scenario.population_names)} populations, and each needs an "
                "agent\nhelp: use `parallel_env`, with at least so many `agents`"
            )
        self._horizon = scenario.horizon
        self._episode_steps = as_count(episode_steps, "`episode_steps`")
        self._field = self._checked_field(mean_field)
        self._is_live = isinstance(mean_field, str) and mean_field == "crowd"
        self._settings = self._world_settings(as_count(update_every, "`update_every`"))
        self._masks = self.layout.legal.reshape(-1, self.layout.actions).astype(np.int8)
        self.restart(0)

    def restart(self, seed: int) -> None:
        """Starts everything afresh, the mean field included."""
        seed = as_count(seed, "`seed`", least=0, most=2**64 - 1)
        checked = Scenario(self.scenario, seed=seed, set=self._settings)._checked
        self._world = _native.World(checked, 1, False)
        if self._field is not None:
            self._world.start_from_estimate(self._field)
        self._random = np.random.default_rng([seed, 1])
        self._rows = self._world.observe()[0]
        self._steps = 0
        self._has_ended = False

    def begin_episode(self) -> None:
        if self._horizon is not None and self._steps and not self._has_ended:
            self._play_out(self._horizon + 1 - self._steps)
        self._rows = self._world.observe()[0]
        self._steps = 0
        self._has_ended = False

    def step(self, actions: ArrayLike) -> Step:
        """An action that is not legal is replaced by a legal one, drawn evenly."""
        if self._has_ended:
            raise InputError("the episode has ended; call `reset`")
        chosen, rows, most = np.asarray(actions), self._rows, self.layout.actions - 1
        is_shaped = chosen.dtype.kind in "iu" and chosen.size == self.count
        if not is_shaped or chosen.min() < 0 or chosen.max() > most:
            raise InputError(f"an action is a whole number from 0 to {most}, not {actions!r:.60}")
        ranks = self.layout.ranks[rows, chosen.ravel()]
        if (is_illegal := ranks < 0).any():
            ranks[is_illegal] = self._random.integers(self.layout.counts[rows[is_illegal]])
        later, rewards, _ = self._world.act(ranks)
        self._steps += 1
        self._has_ended = self._horizon is not None and self._steps > self._horizon
        if not self._has_ended:
            self._rows = later
        is_cut = self._horizon is None and self._steps >= self._episode_steps
        return Step(rewards, is_illegal, self._has_ended, is_cut)

    def observations(self) -> Integers:
        """Each agent's index into a population: ([time,] [population,] state)."""
        if len(self.layout.shape) == 1:
            return self._rows
        return np.stack(np.unravel_index(self._rows, self.layout.shape), axis=1).astype(np.int64)

    def masks(self) -> NDArray[np.int8]:
        return self._masks[self._rows]

    def mean_field(self) -> Floats:
        masses = self._world.census() if self._is_live else self._world.estimate()
        return self.layout.shares(masses)

    def policy(self) -> Floats:
        return self.layout.spread(self._world.policy())

    def _play_out(self, steps: int) -> None:
        """The crowd cannot be called back, so the agents finish an episode as they usually act."""
        policy = self.policy().reshape(-1, self.layout.actions)
        rows = self._rows
        for _ in range(steps):
            sums = policy[rows].cumsum(axis=1)
            chosen = (sums > self._random.random((self.count, 1)) * sums[:, -1:]).argmax(axis=1)
            rows = self._world.act(self.layout.ranks[rows, chosen])[0]

    def _world_settings(self, update_every: int) -> dict[str, Any]:
        times = 1 if self._horizon is None else self._horizon + 1
        # An update comes between two episodes.
        iterations, steps = _ENDLESS[0], -(-update_every // times) * times
        if self._field is not None:
            iterations, steps = 1, _ENDLESS[1]
        learner = {
            "method": "Outside",
            "count": self.count,
            "stabiliser": "Averaged",
            "sharpening": "Off",
            "exploration": "Off",
            "iterations": iterations,
            "steps": steps,
            "share_every": steps,
            "feedback": "Live" if self._is_live else "Estimate",
        }
        settings: dict[str, Any] = {"rivals": [], "learner": learner}
        if not self._is_live:
            return settings | {"crowd": {"vehicles": self.count, "ticks": 1}}
        vehicles = max(self.scenario._checked.vehicles(), self.count)
        return settings | {"crowd.ticks": steps, "crowd.vehicles": vehicles}

    def _checked_field(self, field: MeanField) -> Floats | None:
        """A field that stays as it is, by pair if the game has layers and otherwise by state."""
        layout, checked = self.layout, self.scenario._checked
        if isinstance(field, str):
            if field not in ("estimate", "crowd"):
                raise InputError(f'`mean_field` is "estimate", "crowd" or an array, not {field!r}')
            return None
        given = as_floats(field, "`mean_field`")
        if checked.reads_actions():
            what = "`mean_field` for a game that reads `nu`"
            nu = as_shares(given, what, layout.legal.shape, axes=2)
            if nu[~layout.legal].any():
                raise InputError("`mean_field` has mass on an action that is not legal")
            return layout.gather(nu)
        mu = as_shares(given, "`mean_field`", layout.shape).ravel()
        return np.repeat(mu / layout.counts, layout.counts) if checked.is_layered() else mu
