"""Makes environments. Gymnasium and PettingZoo are imported only then."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ._agents import MeanField
from ._ron import Settings
from ._scenario import ScenarioLike, as_scenario

if TYPE_CHECKING:
    from ._gymnasium import MeanFieldEnv
    from ._pettingzoo import MeanFieldParallelEnv


def gym_env(
    scenario: ScenarioLike = "ring",
    mean_field: MeanField = "estimate",
    *,
    episode_steps: int = 200,
    update_every: int = 1000,
    set: Settings = None,
) -> "MeanFieldEnv":
    """A Gymnasium environment for one agent.

    It observes its state, or with a horizon its time and its state. `info["action_mask"]` shows
    the legal actions. Any other is replaced by a legal one at random, and `info["replaced"]` says
    so. `reset(seed=...)` starts everything afresh; `reset()` keeps the mean field, and in a game
    with no horizon the state too.

    Args:
        mean_field: the population that pays and moves the agent. "estimate" is the average of its
            own visits, "crowd" the census of a live crowd that acts as the agent has, and an array
            stays as it is. That has a population's shape, or a policy's if the game reads `nu`.
        episode_steps: a game with no horizon is truncated after so many steps.
        update_every: the steps between two updates of the estimate, or of the crowd's policy.
    """
    with _needing("gymnasium"):
        from ._gymnasium import MeanFieldEnv

    return MeanFieldEnv(as_scenario(scenario, None, set), mean_field, episode_steps, update_every)


def parallel_env(
    scenario: ScenarioLike = "ring",
    agents: int = 2,
    mean_field: MeanField = "estimate",
    *,
    episode_steps: int = 200,
    update_every: int = 1000,
    set: Settings = None,
) -> "MeanFieldParallelEnv":
    """A PettingZoo parallel environment, as `gym_env`. The agents count their visits together.

    With several populations they are dealt to each in turn, and observe theirs before the state.
    """
    with _needing("pettingzoo"):
        from ._pettingzoo import MeanFieldParallelEnv

    ready = as_scenario(scenario, None, set)
    return MeanFieldParallelEnv(ready, agents, mean_field, episode_steps, update_every)


@contextmanager
def _needing(package: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        error.add_note(f"This environment needs `pip install {package}`.")
        raise
