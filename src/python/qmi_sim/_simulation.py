"""The world, stepped from Python."""

import re

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._cached import cached
from ._jobs import perform
from ._layout import Layout
from ._progress import Progress
from ._results import Result
from ._ron import Settings, to_overrides
from ._scenario import Scenario, ScenarioLike
from ._types import Booleans, Floats, Integers, as_count, as_threads
from .errors import InputError

#: However many agents there are, each takes so many steps in an iteration, for them to spread out.
_LEAST_STEPS = 200


class Observations:
    """What the outside agents see. Each array has an entry for each of them.

    Attributes:
        rewards: what its last step earned; 0 before the first.
        discounts: the weight that its last step gives to everything from here on. It is 0 before
            the first step and after an episode's last, when the agent is at a new start.
    """

    def __init__(self, layout: Layout, rows: Integers, rewards: Floats, discounts: Floats) -> None:
        self._layout = layout
        self._rows = rows
        self.rewards = rewards
        self.discounts = discounts

    @cached
    def index(self) -> tuple[Integers, ...]:
        """([times,] [populations,] states), so that `policy[index]` has each agent's row."""
        if len(self._layout.shape) == 1:
            return (self._rows,)
        return np.unravel_index(self._rows, self._layout.shape)

    @property
    def states(self) -> Integers:
        return self.index[-1]

    @property
    def times(self) -> Integers:
        """0 in a game with no horizon."""
        return self.index[0] if self._layout.has_times else np.zeros_like(self._rows)

    @property
    def populations(self) -> Integers:
        return self.index[-2] if self._layout.has_populations else np.zeros_like(self._rows)

    @property
    def masks(self) -> Booleans:
        """Which actions are legal for each, with shape (agents, actions)."""
        return self._layout.legal[self.index]

    def __repr__(self) -> str:
        return f"<Observations of {self._rows.size} agents>"


class Simulation:
    """The world that `run` runs, to step and to look at. That changes no result.

    Args:
        scenario, seed, set: as for `Scenario`.
        agents: replaces the learner by so many agents that take their actions from `act`. They
            count their visits together, and the crowd takes each action as often as they did.
            They share out the scenario's `learner.steps`, unless `set` gives each one's.
        threads: the most to use; by default all cores.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "ring",
        agents: int | None = None,
        *,
        seed: int | None = None,
        set: Settings = None,
        threads: int | None = None,
    ) -> None:
        settings = [f"{path}={value}" for path, value in to_overrides(set)]
        if agents is not None:
            scenario = Scenario(scenario, set=["learner.method=Outside", "learner.sharing=Pooled"])
            count = as_count(agents, "`agents`")
            settings = _in_step(scenario, count, [*_team(scenario, count), *settings])
        self.scenario = Scenario(scenario, seed=seed, set=settings)
        self._layout = self.scenario._layout
        self._world = _native.World(self.scenario._for_work(), as_threads(threads), True)
        self._rows = self._world.observe()[0]

    def observe(self) -> Observations:
        """What the outside agents see now."""
        return Observations(self._layout, *self._world.observe())

    def act(self, actions: ArrayLike) -> Observations:
        """Takes a step with every outside agent. An illegal action is refused, and none moves."""
        chosen = np.asarray(actions)
        if chosen.ndim != 1 or chosen.dtype.kind not in "iu":
            raise InputError(
                "the actions must be one whole number for each agent, "
                f"not {chosen.dtype} with the shape {chosen.shape}"
            )
        chosen = np.ascontiguousarray(chosen, dtype=np.int64)
        if self._layout.columns is None:
            return Observations(self._layout, *self._world.act(chosen))
        rows, rewards, discounts = self._world.act(self._ranks(chosen))
        self._rows = rows.copy()
        return Observations(self._layout, rows, rewards, discounts)

    def step(self) -> None:
        """Runs one tick of a world that waits for no actions."""
        self._world.step()

    def step_iteration(self) -> None:
        """Runs such a world to the end of the outer iteration."""
        perform(self._world.step_iteration)

    def finish(self, progress: Progress = None) -> Result:
        """Runs what is left, and gives the verdict. Outside agents must be done training."""
        return Result(perform(self._world.finish, progress), self.scenario)

    @property
    def is_training(self) -> bool:
        return self._world.is_training()

    @property
    def is_finished(self) -> bool:
        """Whether only the verdict is left."""
        return self._world.is_finished()

    @property
    def tick(self) -> int:
        return self._world.tick()

    @property
    def iteration(self) -> int:
        """The outer iteration of the latest step, counted from 0."""
        return self._world.iteration()

    @property
    def census(self) -> Floats:
        """The share of the vehicles in each state now. It is 0 at an episode's other times.

        Among planning drivers it is by link, and ends with the share that is between trips.
        """
        return self._layout.shares(self._world.census())

    @property
    def estimate(self) -> Floats:
        """The learner's own estimate of the population, in the order of the census."""
        return self._layout.shares(self._world.estimate())

    @property
    def policy(self) -> Floats:
        """The policy that the learner would publish now."""
        return self._layout.spread(self._world.policy())

    def _ranks(self, chosen: Integers) -> Integers:
        rows, actions = self._rows, self._layout.actions
        if rows.size != chosen.size or not self.is_training:
            return chosen  # The world refuses them, and says why.
        exists = (chosen >= 0) & (chosen < actions)
        ranks = self._layout.ranks.take(rows * actions + chosen, mode="clip")
        ranks[~exists] = -1
        if (ranks < 0).any():
            entry = int(ranks.argmin())
            state = self.scenario.state_names[rows[entry] % self._layout.shape[-1]]
            raise InputError(
                f"entry {entry} of the actions: action {chosen[entry]} is not legal "
                f"in state `{state}`"
            )
        return ranks


def _team(scenario: Scenario, agents: int) -> list[str]:
    alone, times = scenario._checked.steps(), (scenario.horizon or 0) + 1
    steps = max(alone // agents, min(alone, _LEAST_STEPS))
    settings = {
        "learner.count": agents,
        "learner.steps": -(-steps // times) * times,
        "crowd.vehicles": max(scenario._checked.vehicles(), agents),
    }
    return [f"{path}={value}" for path, value in settings.items()]


def _in_step(scenario: Scenario, agents: int, settings: list[str]) -> list[str]:
    """Live agents that are the whole crowd get a census at each step, whatever `crowd.ticks` is."""
    others = [own for own in settings if own.partition("=")[0].strip() != "crowd.ticks"]
    plain = Scenario(scenario, set=others)
    is_live = re.search(r"^ *feedback: Live,$", plain.ron, re.MULTILINE)
    if is_live and plain._checked.vehicles() == agents:
        return [*others, f"crowd.ticks={plain._checked.steps() // agents}"]
    return settings
