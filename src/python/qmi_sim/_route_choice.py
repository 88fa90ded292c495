"""Commuters who pick a route each day, as a PettingZoo parallel environment."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from . import _native
from ._jobs import perform
from ._pettingzoo import ByAgent
from ._progress import Progress
from ._results import Result
from ._scenario import Scenario
from .errors import InputError


class RouteChoiceEnv(ParallelEnv):  # type: ignore[misc]
    """See `qmi_sim.route_env`."""

    metadata: ClassVar[dict[str, Any]] = {"name": "qmi_sim_routes_v0", "render_modes": []}
    render_mode = None

    def __init__(self, scenario: Scenario, count: int, routes: int) -> None:
        self.scenario = scenario
        self._routes = routes
        self.possible_agents = [f"commuter_{number}" for number in range(count)]
        self.agents: list[str] = []
        self._seen = {name: np.int64(number) for number, name in enumerate(self.possible_agents)}
        self.observation_spaces: ByAgent = {name: spaces.Discrete(count) for name in self._seen}
        self.action_spaces: ByAgent = {name: spaces.Discrete(routes) for name in self._seen}
        self._world = _native.World(scenario._checked, None, True)

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    @property
    def is_training(self) -> bool:
        """Whether any days are left."""
        return self._world.is_training()

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        """Begins the next day. With a seed, or after the last day, it begins the first."""
        if seed is not None or not self.is_training:
            self.scenario = Scenario(self.scenario, seed=seed)
            self._world = _native.World(self.scenario._checked, None, True)
        self.agents = self.possible_agents.copy()
        return self._seen.copy(), {name: {} for name in self.agents}

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        if not self.agents:
            raise InputError("no day is under way; call `reset`")
        if missing := [name for name in self.agents if name not in actions]:
            raise InputError(f"there is no action for `{missing[0]}`")
        chosen = np.array([actions[name] for name in self.agents])
        if chosen.dtype.kind not in "iu" or chosen.ndim != 1:
            raise InputError(f"an action is a whole number from 0 to {self._routes - 1}")
        rewards = self._world.act(chosen.astype(np.int64))[1].tolist()
        names, self.agents = self.agents, []
        return (
            self._seen.copy(),
            dict(zip(names, rewards, strict=True)),
            dict.fromkeys(names, True),
            dict.fromkeys(names, False),
            {name: {} for name in names},
        )

    def finish(self, progress: Progress = None) -> Result:
        """After the last day: the verdict on that day's routes, against all routes."""
        return Result(perform(self._world.finish, progress), self.scenario)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a new environment with the same arguments."""
        return RouteChoiceEnv, (self.scenario, len(self.possible_agents), self._routes)
