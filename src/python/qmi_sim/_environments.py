"""Makes environments. A library is imported only for one of its own."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Literal

from ._agents import Agents, MeanField
from ._observing import Observe
from ._ron import Settings
from ._scenario import Scenario, ScenarioLike, as_scenario
from ._types import Booleans, Floats, as_count
from .errors import InputError

if TYPE_CHECKING:
    from ._gymnasium import MeanFieldEnv, MeanFieldVectorEnv
    from ._pettingzoo import MeanFieldParallelEnv
    from ._route_choice import RouteChoiceEnv
    from ._stable_baselines import MeanFieldVecEnv

NAME = "qmi_sim/MeanField-v0"


class OfAgents:
    """What the environments of a mean field have in common."""

    _arguments: tuple[Any, ...]
    _was_copied = False

    def _hold(self, agents: Agents, render_mode: str | None) -> None:
        if render_mode not in (None, "ansi"):
            raise InputError(f'`render_mode` is None or "ansi", not {render_mode!r}')
        self._agents = agents
        self.scenario = agents.scenario
        self.render_mode = render_mode

    @property
    def mean_field(self) -> Floats:
        """The population that pays and moves the agents now."""
        return self._agents.mean_field()

    @property
    def average_policy(self) -> Floats:
        """Each action as often as the agents have taken it, with more weight on later steps."""
        if self._was_copied and not self._agents.has_begun:
            raise InputError(
                "this environment was copied and never reset, so it has no average policy\nhelp: a "
                "wrapper such as SuperSuit steps the copy. Ask that, or use `sb3_env`"
            )
        return self._agents.policy()

    def action_masks(self) -> Booleans:
        """Each agent's legal actions, under the name that maskable agents look for."""
        return self._agents.masks().astype(bool)

    def render(self) -> Any:
        """With `render_mode="ansi"`: a line for each state that has agents."""
        return None if self.render_mode is None else self._agents.describe()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is a new environment with the same arguments."""
        self._was_copied = True
        return type(self), self._arguments


def gym_env(
    scenario: ScenarioLike = "ring",
    mean_field: MeanField = "estimate",
    *,
    episode_steps: int = 200,
    update_every: int = 1000,
    observe: Observe = "index",
    render_mode: str | None = None,
    set: Settings = None,
) -> "MeanFieldEnv":
    """A Gymnasium environment for one agent.

    `info["action_mask"]` shows the legal actions. Any other is replaced by a legal one at random,
    and `info["replaced"]` says so. `reset(seed=...)` starts everything afresh, and `reset()` keeps
    the mean field.

    Args:
        mean_field: the population that pays and moves the agent. "estimate" is the average of its
            own visits, "crowd" the census of a live crowd that acts as the agent has, and an array
            stays as it is. That has a population's shape, or a policy's if the game reads `nu`.
        episode_steps: a game with no horizon is truncated after so many steps.
        update_every: the steps between two updates of the estimate, or of the crowd's policy.
        observe: "index" is the state, or with a horizon the time and the state. "features" are
            numbers for a neural network, and "mean_field" adds the population to those.
    """
    with _needing("gymnasium"):
        from ._gymnasium import MeanFieldEnv

    ready = as_scenario(scenario, None, set)
    return MeanFieldEnv(ready, mean_field, episode_steps, update_every, observe, render_mode)


def parallel_env(
    scenario: ScenarioLike = "ring",
    agents: int = 2,
    mean_field: MeanField = "estimate",
    *,
    episode_steps: int = 200,
    update_every: int = 1000,
    observe: Observe = "index",
    render_mode: str | None = None,
    set: Settings = None,
) -> "MeanFieldParallelEnv":
    """A PettingZoo parallel environment, as `gym_env`. The agents count their visits together.

    With several populations they are dealt to each in turn, and observe theirs before the state.
    """
    with _needing("pettingzoo"):
        from ._pettingzoo import MeanFieldParallelEnv

    ready = as_scenario(scenario, None, set)
    return MeanFieldParallelEnv(
        ready, agents, mean_field, episode_steps, update_every, observe, render_mode
    )


def vector_env(
    scenario: ScenarioLike = "ring",
    agents: int = 2,
    mean_field: MeanField = "estimate",
    *,
    episode_steps: int = 200,
    update_every: int = 1000,
    observe: Observe = "index",
    render_mode: str | None = None,
    set: Settings = None,
) -> "MeanFieldVectorEnv":
    """A Gymnasium vector environment whose agents share one mean field, as `parallel_env`'s do."""
    with _needing("gymnasium"):
        from ._gymnasium import MeanFieldVectorEnv

    ready = as_scenario(scenario, None, set)
    return MeanFieldVectorEnv(
        ready, agents, mean_field, episode_steps, update_every, observe, render_mode
    )


def sb3_env(
    scenario: ScenarioLike = "ring",
    agents: int = 2,
    mean_field: MeanField = "estimate",
    *,
    episode_steps: int = 200,
    update_every: int = 1000,
    observe: Observe = "index",
    set: Settings = None,
) -> "MeanFieldVecEnv":
    """`vector_env` in the form that Stable-Baselines3 takes."""
    with _needing("stable-baselines3"):
        from ._stable_baselines import MeanFieldVecEnv

    ready = as_scenario(scenario, None, set)
    return MeanFieldVecEnv(ready, agents, mean_field, episode_steps, update_every, observe)


def route_env(
    scenario: ScenarioLike = "braess",
    agents: int = 2,
    others: Literal["Independent", "Gossip", "Pooled", "Fixed"] | None = "Pooled",
    *,
    routes: int = 4,
    days: int = 400,
    set: Settings = None,
) -> "RouteChoiceEnv":
    """A PettingZoo parallel environment of commuters in Traffic, with or without queues.

    An episode is a day. Each agent observes its own number, picks one of `routes` for its own trip,
    and is paid minus that route's cost. After `days`, `finish` gives the verdict.

    Args:
        others: how the rest of the demand learns. "Fixed" keep the cheapest route over empty
            roads. With `None`, the agents share out the whole demand.
    """
    with _needing("pettingzoo"):
        from ._route_choice import RouteChoiceEnv

    if others not in ("Independent", "Gossip", "Pooled", "Fixed", None):
        raise InputError(f'`others` is a kind of sharing, "Fixed" or None, not {others!r}')
    count, routes = as_count(agents, "`agents`"), as_count(routes, "`routes`")
    own = {"name": '"agents"', "method": "Outside", "count": count, "routes": routes}
    learning = {"exploration": "Off"} if others == "Fixed" else {"sharing": others}
    groups: dict[str, Any] = {"learner": {"count": "All", **learning}, "rivals": [own]}
    if others is None:
        groups = {"learner": own, "rivals": [], "crowd.vehicles": count}
    groups["learner.iterations"] = as_count(days, "`days`")
    return RouteChoiceEnv(Scenario(Scenario(scenario, set=groups), set=set), count, routes)


def register() -> None:
    """Lets `gymnasium.make` find the environment, if Gymnasium is installed."""
    with suppress(ImportError):
        import gymnasium

        if NAME not in gymnasium.registry:
            vector = f"{__name__}:_vector_of_copies"
            gymnasium.register(NAME, "qmi_sim:gym_env", vector_entry_point=vector)


def _vector_of_copies(num_envs: int, **arguments: Any) -> "MeanFieldVectorEnv":
    return vector_env(agents=num_envs, **arguments)


@contextmanager
def _needing(package: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        error.add_note(f"This environment needs `pip install {package}`.")
        raise
