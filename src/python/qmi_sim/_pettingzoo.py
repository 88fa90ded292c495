"""Many agents, as a PettingZoo parallel environment."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from ._agents import Agents, MeanField
from ._gymnasium import observation_space
from ._scenario import Scenario
from ._types import Floats
from .errors import InputError

ByAgent = dict[str, Any]


class MeanFieldParallelEnv(ParallelEnv):  # type: ignore[misc]
    """See `qmi_sim.parallel_env`."""

    metadata: ClassVar[dict[str, Any]] = {"name": "qmi_sim_v0", "render_modes": []}
    render_mode = None

    def __init__(
        self,
        scenario: Scenario,
        count: int,
        mean_field: MeanField,
        episode_steps: int,
        update_every: int,
    ) -> None:
        self._arguments = (scenario, count, mean_field, episode_steps, update_every)
        agents = Agents(*self._arguments)
        self.scenario = agents.scenario
        kinds = self.scenario.population_names or ["agent"]
        turns = (divmod(number, len(kinds)) for number in range(agents.count))
        self.possible_agents = [f"{kinds[kind]}_{number}" for number, kind in turns]
        self.agents: list[str] = []
        self.observation_spaces = {name: observation_space(agents) for name in self.possible_agents}
        self.action_spaces: dict[str, spaces.Space[Any]] = {
            name: spaces.Discrete(agents.layout.actions) for name in self.possible_agents
        }
        self._agents = agents
        self._has_begun = False

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        if seed is not None:
            self._agents.restart(seed)
        elif self._has_begun:
            self._agents.begin_episode()
        else:
            self._agents.restart(int(np.random.default_rng().integers(2**53)))
        self._has_begun = True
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
        step = self._agents.step([actions[name] for name in self.agents])
        infos = [
            {"action_mask": mask, "replaced": was_replaced}
            for mask, was_replaced in zip(
                self._agents.masks(), step.was_replaced.tolist(), strict=True
            )
        ]
        if step.is_terminated or step.is_truncated:
            self.agents = []
        return (
            self._named(self._agents.observations()),
            self._named(step.rewards.tolist()),
            dict.fromkeys(self.possible_agents, step.is_terminated),
            dict.fromkeys(self.possible_agents, step.is_truncated),
            self._named(infos),
        )

    @property
    def mean_field(self) -> Floats:
        """The population that pays and moves the agents now."""
        return self._agents.mean_field()

    @property
    def average_policy(self) -> Floats:
        """Each action as often as the agents have taken it, with more weight on later steps."""
        return self._agents.policy()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a new environment with the same arguments."""
        return MeanFieldParallelEnv, self._arguments

    def _named(self, values: Any) -> ByAgent:
        return dict(zip(self.possible_agents, values, strict=True))
