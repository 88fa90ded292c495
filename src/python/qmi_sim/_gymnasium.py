"""One agent, as a Gymnasium environment."""

from typing import Any

import gymnasium
from gymnasium import spaces
from gymnasium.envs.registration import EnvSpec

from ._agents import Agents, MeanField
from ._scenario import Scenario
from ._types import Booleans, Floats


def observation_space(agents: Agents) -> spaces.Space[Any]:
    shape = agents.layout.shape
    return spaces.Discrete(shape[0]) if len(shape) == 1 else spaces.MultiDiscrete(list(shape))


class MeanFieldEnv(gymnasium.Env[Any, Any]):
    """See `qmi_sim.gym_env`."""

    def __init__(
        self, scenario: Scenario, mean_field: MeanField, episode_steps: int, update_every: int
    ) -> None:
        self.scenario = scenario
        self._agents = Agents(scenario, 1, mean_field, episode_steps, update_every)
        self._arguments = (scenario, mean_field, episode_steps, update_every)
        self._has_begun = False
        self.observation_space = observation_space(self._agents)
        self.action_space = spaces.Discrete(self._agents.layout.actions)
        arguments = {
            "scenario": scenario,
            "mean_field": mean_field,
            "episode_steps": episode_steps,
            "update_every": update_every,
        }
        self.spec = EnvSpec("qmi_sim/MeanField-v0", f"{__name__}:MeanFieldEnv", kwargs=arguments)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        if seed is None and self._has_begun:
            self._agents.begin_episode()
        else:
            self._agents.restart(int(self.np_random.integers(2**53)))
        self._has_begun = True
        return self._agents.observations()[0], {"action_mask": self._agents.masks()[0]}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        step = self._agents.step(action)
        info = {"action_mask": self._agents.masks()[0], "replaced": bool(step.was_replaced[0])}
        seen = self._agents.observations()[0]
        return seen, float(step.rewards[0]), step.is_terminated, step.is_truncated, info

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a new environment with the same arguments."""
        return MeanFieldEnv, self._arguments

    def action_masks(self) -> Booleans:
        """The legal actions, under the name that maskable agents look for."""
        return self._agents.masks().ravel().astype(bool)

    @property
    def mean_field(self) -> Floats:
        """The population that pays and moves the agent now."""
        return self._agents.mean_field()

    @property
    def average_policy(self) -> Floats:
        """Each action as often as the agent has taken it, with more weight on its later steps."""
        return self._agents.policy()
