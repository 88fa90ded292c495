"""The world, stepped from Python."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._jobs import perform
from ._progress import Progress
from ._results import Result
from ._ron import Settings, to_overrides
from ._scenario import Scenario, ScenarioLike
from ._types import Booleans, Floats, Integers, as_count, as_threads
from .errors import InputError


@dataclass(frozen=True, eq=False)
class Observations:
    """What the outside agents see. Each array has an entry for each of them."""

    states: Integers
    #: What its last step earned; 0 before the first.
    rewards: Floats
    #: The weight that its last step gives to everything from here on; 0 before the first.
    discounts: Floats
    _legal: Booleans = field(repr=False)

    @property
    def masks(self) -> Booleans:
        """Which actions are legal for each, with shape (agents, actions)."""
        return self._legal[self.states]


class Simulation:
    """The world that `run` runs, to step and to look at. That changes no result.

    Args:
        scenario, seed, set: as for `Scenario`.
        agents: replaces the learner by so many agents that take their actions from `act`. They
            count their visits together, and the crowd takes each action as often as they did.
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
            count = as_count(agents, "`agents`")
            settings = ["learner.method=Outside", f"learner.count={count}", *settings]
        self.scenario = Scenario(scenario, seed=seed, set=settings)
        self._layout = self.scenario._layout
        self._world = _native.World(self.scenario._for_work(), as_threads(threads), True)

    def observe(self) -> Observations:
        """What the outside agents see now."""
        return Observations(*self._world.observe(), self._layout.legal)

    def act(self, actions: ArrayLike) -> Observations:
        """Takes a step with every outside agent. An illegal action is refused, and none moves."""
        chosen = np.asarray(actions)
        if chosen.ndim != 1 or chosen.dtype.kind not in "iu":
            raise InputError(
                "the actions must be one whole number for each agent, "
                f"not {chosen.dtype} with the shape {chosen.shape}"
            )
        chosen = np.ascontiguousarray(chosen, dtype=np.int64)
        if self._layout.columns is not None:
            chosen = self._ranks(chosen)
        return Observations(*self._world.act(chosen), self._layout.legal)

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
        """The share of the vehicles in each state at the end of the last tick."""
        return self._world.census()

    @property
    def estimate(self) -> Floats:
        """The learner's own estimate of the population."""
        return self._world.estimate().reshape(self._layout.shape)

    @property
    def policy(self) -> Floats:
        """The policy that the learner would publish now."""
        return self._layout.spread(self._world.policy())

    def _ranks(self, chosen: Integers) -> Integers:
        states = self._world.observe()[0]
        if states.size != chosen.size:
            return chosen  # The world refuses them, and says why.
        exists = (chosen >= 0) & (chosen < self._layout.actions)
        ranks = np.where(exists, self._layout.ranks[states, chosen * exists], -1)
        if (ranks < 0).any():
            entry = int(ranks.argmin())
            state = self.scenario.state_names[states[entry]]
            raise InputError(
                f"entry {entry} of the actions: action {chosen[entry]} is not legal "
                f"in state `{state}`"
            )
        return ranks
