"""MFGLib's ten environments, by MFGLib's own scorer. Prints the figures of docs/python.md.

Times are user CPU seconds on one thread. Arguments name the environments, by default all.
"""

import sys
from collections.abc import Callable
from functools import partial
from resource import RUSAGE_SELF, getrusage
from typing import Any

import mfglib.alg
import torch
from mfglib.env import Environment
from mfglib.scoring import exploitability_score

import qmi_sim

NAMES = [
    "beach_bar",
    "building_evacuation",
    "conservative_treasure_hunting",
    "crowd_motion",
    "equilibrium_price",
    "left_right",
    "linear_quadratic",
    "random_linear",
    "rock_paper_scissors",
    "susceptible_infected",
]
ALGORITHMS = [mfglib.alg.FictitiousPlay, mfglib.alg.OnlineMirrorDescent, mfglib.alg.PriorDescent]
#: The scorer works in single precision, and cannot tell less than this from 0.
FLOOR = 1e-6
HEADINGS = [
    "environment",
    "uniform policy",
    "by `judge`",
    "MFGLib's best",
    "its seconds",
    "our seconds for that",
    "`solve`",
    "its seconds",
    "learner, of uniform",
    "verdict",
    "its seconds",
]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = getrusage(RUSAGE_SELF).ru_utime
    return work(), getrusage(RUSAGE_SELF).ru_utime - start


def score(environment: Environment, policy: Any) -> float:
    shape = (environment.T + 1, *environment.S, *environment.A)
    return exploitability_score(environment, torch.tensor(policy).float().reshape(shape))


def best_of_mfglib(environment: Environment) -> tuple[float, float]:
    """The least exploitability within 100 iterations, and the least time that reaches it."""
    reached = []
    for algorithm in ALGORITHMS:
        solve = partial(algorithm().solve, environment, max_iter=100, atol=FLOOR, rtol=None)
        try:
            (_, scores, _), seconds = timed(solve)
        except RuntimeError as error:  # Fictitious play fails where actions have several axes.
            print(f"{algorithm.__name__} is left out: {error}", file=sys.stderr)
            continue
        each = seconds / max(len(scores) - 1, 1)
        reached += [(max(own, FLOOR), each * number) for number, own in enumerate(scores)]
    return min(reached)


def row(name: str) -> list[str]:
    environment = getattr(Environment, name)()
    scenario = qmi_sim.from_mfglib(environment)
    even = scenario.legal / scenario.legal.shape[-1]
    uniform = score(environment, even)
    best, their_seconds = best_of_mfglib(environment)
    rough, seconds = timed(lambda: qmi_sim.solve(scenario, gap=best / uniform, threads=1))
    solved, all_seconds = timed(lambda: qmi_sim.solve(scenario, threads=1))
    learned, learning_seconds = timed(lambda: qmi_sim.run(scenario, threads=1))
    has_matched = score(environment, rough.policy) <= best
    return [
        f"`{name}`",
        f"{uniform:.6f}",
        f"{qmi_sim.judge(scenario, even).exploitability:.6f}",
        f"{best:.2g}",
        f"{their_seconds:.2g}",
        f"{seconds:.2g}" + ("" if has_matched else " (not reached)"),
        f"{score(environment, solved.policy):.2g}"
        + ("" if solved.verdict == "pass" else " (not converged)"),
        f"{all_seconds:.2g}",
        f"{score(environment, learned.policy) / uniform:.2%}",
        learned.verdict,
        f"{learning_seconds:.3g}",
    ]


def main() -> None:
    torch.set_num_threads(1)
    best_of_mfglib(Environment.left_right())  # The first call of torch is slow.
    print("|", " | ".join(HEADINGS), "|")
    for name in sys.argv[1:] or NAMES:
        print("|", " | ".join(row(name)), "|", flush=True)


if __name__ == "__main__":
    main()
