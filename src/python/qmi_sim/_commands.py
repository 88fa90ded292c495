"""`run`, `solve`, `judge` and the scores. They release the GIL, and stop on Ctrl-C."""

import math
import os

import numpy as np
from numpy.typing import ArrayLike

from ._jobs import perform
from ._progress import Progress
from ._results import Result
from ._ron import Settings
from ._scenario import Scenario, ScenarioLike, as_scenario
from ._types import Floats, Location, as_floats, as_threads
from .errors import InputError


def run(
    scenario: ScenarioLike = "ring",
    seed: int | None = None,
    set: Settings = None,
    *,
    threads: int | None = None,
    progress: Progress = None,
) -> Result:
    """Lets the learner learn among the crowd, and gives the verdict, as `qmi run` does.

    Args:
        scenario, seed, set: as for `Scenario`.
        threads: the most to use; by default all cores. No result depends on them.
        progress: whether to show a bar, which by default a terminal or a notebook gets; or a
            function that is given the share that is done, if known, and what is being done.
    """
    ready, most = as_scenario(scenario, seed, set), as_threads(threads)
    return Result(perform(lambda job: ready._for_work().run(job, most), progress), ready)


def solve(
    scenario: ScenarioLike = "ring",
    set: Settings = None,
    *,
    optimum: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Result:
    """Finds the exact equilibrium, as `qmi solve` does.

    Args:
        optimum: for Traffic, find the system optimum and the price of anarchy.
        gap: where to stop. For Traffic it is the relative gap. For a greedy policy in a game with a
            horizon it is the exploitability, as a share of the uniform policy's.
        time_limit: in seconds, after which the best attempt is returned.
    """
    ready, most = as_scenario(scenario, None, set), as_threads(threads)
    found = perform(
        lambda job: ready._for_work().solve(job, most, gap, time_limit, optimum), progress
    )
    return Result(found, ready)


def judge(
    scenario: ScenarioLike,
    policy: ArrayLike | Result | Location,
    set: Settings = None,
    *,
    progress: Progress = None,
) -> Result:
    """Gives the verdict on a policy from anywhere, as `qmi judge` does.

    Args:
        policy: an array in the shape of `Scenario.legal`, a `Result`, or the path of a CSV file.
            States and actions may each be spread over several axes, as MFGLib's are.
    """
    ready = as_scenario(scenario, None, set)
    if isinstance(policy, str | os.PathLike):
        path = policy
        return Result(perform(lambda job: ready._for_work().judge_file(job, path), progress), ready)
    table = _checked_policy(ready, policy.policy if isinstance(policy, Result) else policy)
    by_pair, counts = ready._layout.gather(table), ready._layout.counts
    ruling = perform(lambda job: ready._for_work().judge(job, by_pair, counts), progress)
    result = Result(ruling, ready)
    result.policy = table
    return result


def judge_routes(
    scenario: ScenarioLike, routes: Location, set: Settings = None, *, progress: Progress = None
) -> Result:
    """With queues: judges a table like `vehicles.csv` by its gap, as `qmi judge --routes` does."""
    ready = as_scenario(scenario, None, set)
    return Result(perform(lambda job: ready._for_work().judge_routes(job, routes), progress), ready)


def exploitability(
    scenario: ScenarioLike, policy: ArrayLike | Result | Location, set: Settings = None
) -> float:
    """What the best deviation gains against the policy's own population.

    The policy is as for `judge`, and no equilibrium is looked for. To score many policies, give the
    same `Scenario` each time, so that the game is built once.
    """
    return _score(as_scenario(scenario, None, set), policy, 0)


def mean_return(
    scenario: ScenarioLike, policy: ArrayLike | Result | Location, set: Settings = None
) -> float:
    """The discounted sum of rewards of a vehicle that follows the policy among its own population.

    For Traffic it is minus the cost of a mean trip.
    """
    return _score(as_scenario(scenario, None, set), policy, 1)


def best_response(
    scenario: ScenarioLike, policy: ArrayLike | Result | Location, set: Settings = None
) -> Floats:
    """The best deviation against the policy's own population, in the shape of `Scenario.legal`."""
    ready = as_scenario(scenario, None, set)
    given = _by_pair(ready, policy)
    by_pair = perform(lambda job: ready._for_work().best_response(job, given))
    return ready._layout.spread(by_pair, 0.0)


def _score(scenario: Scenario, policy: ArrayLike | Result | Location, which: int) -> float:
    given = _by_pair(scenario, policy)
    score = perform(lambda job: scenario._for_work().score(job, given))[which]
    if score is None:
        raise InputError(
            "this policy has no finite score, as its rewards are unbounded or its trips never end"
        )
    return score


def _by_pair(scenario: Scenario, policy: ArrayLike | Result | Location) -> Floats | Location:
    """A path stays one."""
    if isinstance(policy, str | os.PathLike):
        return policy
    table = _checked_policy(scenario, policy.policy if isinstance(policy, Result) else policy)
    return scenario._layout.gather(table)


def _checked_policy(scenario: Scenario, policy: ArrayLike | None) -> Floats:
    table, legal = as_floats(policy, "the policy"), scenario.legal
    if not _merges_into(table.shape, legal.shape):
        raise InputError(f"the policy must have the shape {legal.shape}, not {table.shape}")
    table = table.reshape(legal.shape).copy()
    if (is_stray := (table != 0) & ~legal).any():
        place = tuple(np.argwhere(is_stray)[0])
        state = scenario.state_names[place[-2]]
        raise InputError(
            f"action {place[-1]} is not legal in state `{state}`, and has the probability "
            f"{table[place]:.6g}\nhelp: `Scenario.legal` says which actions are"
        )
    return table


def _merges_into(shape: tuple[int, ...], due: tuple[int, ...]) -> bool:
    """Whether each axis of `due` is one or more neighbouring axes of `shape`."""
    sizes = [math.prod(shape[:end]) for end in range(1, len(shape) + 1)]
    ends = (math.prod(due[:end]) for end in range(1, len(due) + 1))
    return all(end in sizes for end in ends) and math.prod(shape) == math.prod(due)
