"""One agent as a Gymnasium environment, and many as a vector environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ._agents import Agents, MeanField
from ._environments import NAME, OfAgents
from ._observing import Observe
from ._scenario import Scenario
from ._types import Booleans


def observation_space(agents: Agents) -> spaces.Space[Any]:
    shape = agents.layout.shape
    if agents.observer.kind != "index":
        return spaces.Box(-1, 1, (agents.observer.size,), np.float32)
    return spaces.Discrete(shape[0]) if len(shape) == 1 else spaces.MultiDiscrete(list(shape))


class MeanFieldEnv(OfAgents, gymnasium.Env[Any, Any]):
    """See `qmi_sim.gym_env`."""

    metadata = {"render_modes": ["ansi"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario,
        mean_field: MeanField,
        episode_steps: int,
        update_every: int,
        observe: Observe = "index",
        render_mode: str | None = None,
    ) -> None:
        self._arguments = (scenario, mean_field, episode_steps, update_every, observe, render_mode)
        self._hold(Agents(scenario, 1, *self._arguments[1:5]), render_mode)
        self.observation_space = observation_space(self._agents)
        self.action_space = spaces.Discrete(self._agents.layout.actions)
        names = ("scenario", "mean_field", "episode_steps", "update_every", "observe")
        arguments = dict(zip((*names, "render_mode"), self._arguments, strict=True))
        self.spec = EnvSpec(NAME, "qmi_sim:gym_env", kwargs=arguments)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._agents.reset(None if seed is None else int(self.np_random.integers(2**53)))
        return self._agents.observations()[0], {"action_mask": self._agents.masks()[0]}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        step = self._agents.step(action)
        info = {"action_mask": self._agents.masks()[0], "replaced": bool(step.was_replaced[0])}
        ends = bool(step.is_terminated[0]), bool(step.is_truncated[0])
        return self._agents.observations()[0], float(step.rewards[0]), *ends, info

    def action_masks(self) -> Booleans:
        """The legal actions, under the name that maskable agents look for."""
        return self._agents.masks().ravel().astype(bool)


class MeanFieldVectorEnv(OfAgents, VectorEnv[Any, Any, Any]):
    """See `qmi_sim.vector_env`."""

    def __init__(
        self,
        scenario: Scenario,
        count: int,
        mean_field: MeanField,
        episode_steps: int,
        update_every: int,
        observe: Observe,
        render_mode: str | None,
    ) -> None:
        arguments = (scenario, count, mean_field, episode_steps, update_every, observe)
        self._arguments = (*arguments, render_mode)
        self._hold(agents := Agents(*arguments), render_mode)
        self.metadata = {**MeanFieldEnv.metadata, "autoreset_mode": AutoresetMode.NEXT_STEP}
        self.num_envs = agents.count
        self.single_observation_space = observation_space(agents)
        self.single_action_space = spaces.Discrete(agents.layout.actions)
        self.observation_space = batch_space(self.single_observation_space, agents.count)
        self.action_space = batch_space(self.single_action_space, agents.count)
        self._is_done: Booleans = np.zeros(agents.count, dtype=bool)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._agents.reset(seed)
        self._is_done = np.zeros(self.num_envs, dtype=bool)
        return self._agents.observations(), self._infos(self._is_done.copy())

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        """An agent whose episode has just ended begins another, and its action is unused."""
        step = self._agents.step_or_begin(actions, self._is_done)
        self._is_done = step.is_terminated | step.is_truncated
        seen, infos = self._agents.observations(), self._infos(step.was_replaced)
        return seen, step.rewards, step.is_terminated, step.is_truncated, infos

    def render(self) -> Any:
        text = super().render()
        return None if text is None else (text,) * self.num_envs

    def _infos(self, was_replaced: Booleans) -> dict[str, Any]:
        infos = {"action_mask": self._agents.masks(), "replaced": was_replaced}
        return infos | {f"_{key}": np.ones(self.num_envs, dtype=bool) for key in infos}
