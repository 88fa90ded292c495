"""Many agents, as Stable-Baselines3's own kind of vector environment."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecEnv

from ._agents import Agents
from ._environments import OfAgents
from ._gymnasium import observation_space
from .errors import InputError


class MeanFieldVecEnv(OfAgents, VecEnv):  # type: ignore[misc]
    """See `qmi_sim.sb3_env`."""

    def __init__(self, *arguments: Any) -> None:
        """The arguments are those of `Agents`."""
        self._arguments = arguments
        self._hold(agents := Agents(*arguments), None)
        actions: spaces.Space[Any] = spaces.Discrete(agents.layout.actions)
        VecEnv.__init__(self, agents.count, observation_space(agents), actions)

    def reset(self) -> Any:
        self._agents.reset(self._seeds[0])
        self._reset_seeds()
        return self._agents.observations()

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Any, Any, Any, list[dict[str, Any]]]:
        step, seen = self._agents.step(self._actions), self._agents.observations()
        is_done = step.is_terminated | step.is_truncated
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for agent in np.flatnonzero(is_done):
            infos[agent]["terminal_observation"] = seen[agent]
            infos[agent]["TimeLimit.truncated"] = bool(step.is_truncated[agent])
        if is_done.any():
            self._agents.begin_episodes(is_done)
            seen = self._agents.observations()
        return seen, step.rewards.astype(np.float32), is_done, infos

    def close(self) -> None:
        pass

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *_: Any, indices: Any = None) -> list[Any]:
        if method_name != "action_masks":
            raise InputError(f"the agents share one world, and have no method `{method_name}`")
        return list(self.action_masks()[list(self._get_indices(indices))])

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
