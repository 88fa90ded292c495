"""The agents behind every environment, apart from any library."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._observing import Observe, Observer
from ._scenario import Scenario
from ._types import Booleans, Floats, Integers, as_count, as_floats, as_shares
from .errors import InputError

MeanField: TypeAlias = Literal["estimate", "crowd"] | ArrayLike

#: Outer iterations and steps in one, which are more than anyone will take.
_ENDLESS = (10**8, 10**11)
#: A warning comes when so many seeded episodes in a row have ended before the mean field moved.
_WASTED_EPISODES = 5


@dataclass(frozen=True)
class Step:
    """Each array has an entry for each agent."""

    rewards: Floats
    was_replaced: Booleans
    is_terminated: Booleans
    is_truncated: Booleans


class Agents:
    """The outside agents of a world whose training never ends.

    On Traffic an episode is a trip, so they end at different times. In other games all end at once.
    """

    is_idle: Booleans

    def __init__(
        self,
        scenario: Scenario,
        count: int,
        mean_field: MeanField,
        episode_steps: int,
        update_every: int,
        observe: Observe = "index",
    ) -> None:
        self.scenario = scenario
        self.count = as_count(count, "`agents`")
        self.layout = scenario._layout
        if not self.layout.counts.size:
            raise InputError("this game has too many states for an environment")
        if self.count < len(scenario.population_names):
            raise InputError(
                f"this game has {len(scenario.population_names)} populations, and each needs an "
                "agent\nhelp: use `parallel_env` or `vector_env`, with at least so many `agents`"
            )
        self.observer = Observer(scenario, observe)
        self._horizon = scenario.horizon
        self._episode_steps = as_count(episode_steps, "`episode_steps`")
        self._update_every = as_count(update_every, "`update_every`")
        self._field = self._checked_field(mean_field)
        self._is_live = isinstance(mean_field, str) and mean_field == "crowd"
        self._settings = self._world_settings(self._update_every)
        self._masks = self.layout.legal.reshape(-1, self.layout.actions).astype(np.int8)
        #: On Traffic, the state between two trips, which is the last.
        self._home = self.layout.counts.size - 1 if scenario._checked.has_trips() else None
        self._has_start = scenario._checked.has_start()
        self._everyone = np.ones(self.count, dtype=bool)
        self.has_begun = False
        self._wasted_episodes = 0
        self._restart(0)

    def reset(self, seed: int | None) -> None:
        """Begins an episode for everyone. A seed starts the mean field afresh too."""
        if seed is None and self.has_begun:
            self.begin_episodes(self._everyone)
            return
        is_wasted = self._field is None and self._has_finished and self._ticks <= self._update_every
        self._wasted_episodes = self._wasted_episodes + 1 if is_wasted else 0
        if self._wasted_episodes == _WASTED_EPISODES:
            warnings.warn(
                "`reset(seed=...)` starts the mean field afresh, and these episodes end before it "
                "first moves. Give a seed only to the first `reset`.",
                stacklevel=3,
            )
        self._restart(int(np.random.default_rng().integers(2**53)) if seed is None else seed)
        self.has_begun = True

    def begin_episodes(self, chosen: Booleans) -> None:
        """For everyone, or on Traffic for some."""
        if self._horizon is not None:
            left = self._horizon + 1 - self._steps[0] if self._steps[0] else 0
            # The crowd cannot be called back, so the agents finish the episode as they usually act.
            for _ in range(left):
                self._act(self._usual_ranks())
        elif self._home is not None:
            self._finish_trips(chosen & self.is_idle)
            self._world.send_to_start(chosen.tobytes())
            self._world.act_apart(np.zeros(self.count, dtype=np.int64), chosen.tobytes())
        elif self._has_start:
            self._world.send_to_start(chosen.tobytes())
        self._rows = self._world.observe()[0]
        self._shown = self._rows
        self._steps[chosen] = 0
        self.is_idle = self.is_idle & ~chosen

    def step(self, actions: ArrayLike) -> Step:
        """An action that is not legal is replaced by a legal one, drawn evenly.

        An agent whose episode has terminated is idle: it drives on as the agents usually do.
        """
        if self.is_idle.all():
            if self._home is None:
                raise InputError("the episode has ended; call `reset`")
            # Without a reset, the next trip follows.
            self.is_idle = ~self._everyone
        chosen, rows, most = np.asarray(actions), self._rows, self.layout.actions - 1
        is_shaped = chosen.dtype.kind in "iu" and chosen.size == self.count
        if not is_shaped or chosen.min() < 0 or chosen.max() > most:
            raise InputError(f"an action is a whole number from 0 to {most}, not {actions!r:.60}")
        ranks = self.layout.ranks.take(rows * self.layout.actions + chosen.ravel().astype(np.int64))
        if (is_illegal := ranks < 0).any():
            ranks[is_illegal] = self._random.integers(self.layout.counts[rows[is_illegal]])
        if self.is_idle.any():
            ranks[self.is_idle] = self._usual_ranks()[self.is_idle]
        rewards = self._act(ranks)
        self._steps += 1
        if self._horizon is not None:
            has_ended, is_cut = self._steps > self._horizon, ~self._everyone
        else:
            has_ended = ~self._everyone if self._home is None else self._rows == self._home
            is_cut = (self._steps >= self._episode_steps) & ~has_ended
        # After an episode's last time the world has already drawn a new start.
        self._shown = rows if self._horizon is not None and has_ended[0] else self._rows
        self.is_idle = self.is_idle | has_ended
        self._has_finished |= bool(has_ended[0] or is_cut[0])
        return Step(rewards, is_illegal, has_ended, is_cut)

    def step_or_begin(self, actions: ArrayLike, is_done: Booleans) -> Step:
        """Those that are done begin an episode, and the others step."""
        if not is_done.any():
            return self.step(actions)
        if is_done.all():
            self.begin_episodes(is_done)
            return Step(np.zeros(self.count), ~is_done, ~is_done, ~is_done)
        # On Traffic, the step out of the state between trips draws the next departure.
        self._world.send_to_start(is_done.tobytes())
        self._rows = self._world.observe()[0]
        self.is_idle = self.is_idle & ~is_done
        step = self.step(actions)
        self._steps[is_done] = 0
        step.was_replaced[is_done] = step.is_truncated[is_done] = False
        return step

    def observations(self) -> NDArray[Any]:
        return self.observer(self._shown, self.mean_field)

    def describe(self) -> str:
        """How many agents are in each state."""
        names = self.scenario.state_names
        states, counts = np.unique(self._shown % len(names), return_counts=True)
        return "".join(f"{names[at]}: {count}\n" for at, count in zip(states, counts, strict=True))

    def masks(self) -> NDArray[np.int8]:
        return self._masks.take(self._shown, axis=0)

    def mean_field(self) -> Floats:
        masses = self._world.census() if self._is_live else self._world.estimate()
        return self.layout.shares(masses)

    def policy(self) -> Floats:
        return self.layout.spread(self._world.policy())

    def _restart(self, seed: int) -> None:
        seed = as_count(seed, "`seed`", least=0, most=2**64 - 1)
        checked = Scenario(self.scenario, seed=seed, set=self._settings)._checked
        self._world = _native.World(checked, 1, False)
        if self._field is not None:
            self._world.start_from_estimate(self._field)
        self._random = np.random.default_rng([seed, 1])
        self._ticks = 0
        self._has_finished = False
        self._steps = np.zeros(self.count, dtype=np.int64)
        self._usual: tuple[int, Floats] | None = None
        self.is_idle = ~self._everyone
        self._rows = self._shown = self._world.observe()[0]
        if self._home is not None:
            self.begin_episodes(self._everyone)

    def _act(self, ranks: Integers) -> Floats:
        self._rows, rewards, _ = self._world.act(ranks)
        self._ticks += 1
        return rewards

    def _usual_ranks(self) -> Integers:
        """A legal action for each, by the average policy as of a few steps ago."""
        if self._usual is None or self._ticks >= self._usual[0]:
            sums = self.policy().reshape(-1, self.layout.actions).cumsum(axis=1)
            self._usual = (self._ticks + min(self._ticks, self._update_every), sums)
        sums = self._usual[1][self._rows]
        chosen = (sums > self._random.random((self.count, 1)) * sums[:, -1:]).argmax(axis=1)
        ranks: Integers = self.layout.ranks[self._rows, chosen]
        return ranks

    def _finish_trips(self, idle: Booleans) -> None:
        """Trips that were given up half way would make the links near origins look too full."""
        for _ in range(self._episode_steps):
            if not (driving := idle & (self._rows != self._home)).any():
                return
            self._world.act_apart(self._usual_ranks(), driving.tobytes())
            self._rows = self._world.observe()[0]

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
