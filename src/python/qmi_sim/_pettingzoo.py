"""Many agents, as a PettingZoo parallel environment."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from ._agents import Agents, MeanField
from ._environments import OfAgents
from ._gymnasium import observation_space
from ._observing import Observe
from ._scenario import Scenario
from ._types import Floats
from .errors import InputError

ByAgent = dict[str, Any]


class MeanFieldParallelEnv(OfAgents, ParallelEnv):  # type: ignore[misc]
    """See `qmi_sim.parallel_env`."""

    metadata: ClassVar[dict[str, Any]] = {"name": "qmi_sim_v0", "render_modes": ["ansi"]}

    def __init__(
        self,
        scenario: Scenario,
        count: int,
        mean_field: MeanField,
        episode_steps: int,
        update_every: int,
        observe: Observe = "index",
        render_mode: str | None = None,
    ) -> None:
        arguments = (scenario, count, mean_field, episode_steps, update_every, observe)
        self._arguments = (*arguments, render_mode)
        self._hold(agents := Agents(*arguments), render_mode)
        kinds = self.scenario.population_names or ["agent"]
        turns = (divmod(number, len(kinds)) for number in range(agents.count))
        self.possible_agents = [f"{kinds[kind]}_{number}" for number, kind in turns]
        self.agents: list[str] = []
        self.observation_spaces = {name: observation_space(agents) for name in self.possible_agents}
        self.action_spaces: dict[str, spaces.Space[Any]] = {
            name: spaces.Discrete(agents.layout.actions) for name in self.possible_agents
        }
        self.state_space = spaces.Box(0, 1, (agents.layout.counts.size,), np.float64)

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        self._agents.reset(seed)
        self.agents = self.possible_agents.copy()
        infos = [{"action_mask": mask} for mask in self._agents.masks()]
        return self._named(self._agents.observations()), self._named(infos)

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        if not self.agents:
            raise InputError("no episode is under way; call `reset`")
        if missing := [name for name in self.agents if name not in actions]:
            raise InputError(f"there is no action for `{missing[0]}`")
        driving = set(self.agents)
        step = self._agents.step(
            [actions[name] if name in driving else 0 for name in self.possible_agents]
        )
        infos = [
            {"action_mask": mask, "replaced": was_replaced}
            for mask, was_replaced in zip(
                self._agents.masks(), step.was_replaced.tolist(), strict=True
            )
        ]
        answer = (
            self._named(self._agents.observations()),
            self._named(step.rewards.tolist()),
            self._named(step.is_terminated.tolist()),
            self._named(step.is_truncated.tolist()),
            self._named(infos),
        )
        self.agents = [name for name in self.agents if not (answer[2][name] or answer[3][name])]
        return answer

    def state(self) -> Floats:
        """The mean field, in one row."""
        return self.mean_field.ravel()

    def _named(self, values: Any) -> ByAgent:
        """Those of the agents whose episode is under way."""
        everyone = dict(zip(self.possible_agents, values, strict=True))
        return {name: everyone[name] for name in self.agents}
