"""MFGLib's ten environments, by MFGLib's own scorer. Prints the tables of docs/python.md.

Times are CPU seconds on one thread. Arguments name the environments, by default all.
"""

import sys
import time
from collections.abc import Callable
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


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def score(environment: Environment, policy: Any) -> float:
    shape = (environment.T + 1, *environment.S, *environment.A)
    return exploitability_score(environment, torch.tensor(policy).float().reshape(shape))
