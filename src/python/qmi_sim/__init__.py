"""Learn mean field games online, and check the result against a simulated crowd.

>>> import qmi_sim
>>> qmi_sim.run("ring").verdict
'pass'
"""

from ._commands import best_response, exploitability, judge, judge_routes, mean_return, run, solve
from ._comparison import Comparison, compare
from ._environments import gym_env, parallel_env, route_env, sb3_env, vector_env
from ._environments import register as _register
from ._game import Game
from ._mfglib import from_mfglib
from ._native import VERSION as __version__
from ._observing import to_policy
from ._results import Result
from ._scenario import Scenario
from ._simulation import Observations, Simulation
from ._sweeps import SweepResult, sweep, sweep_file
from .errors import FileError, InputError, QmiError

__all__ = [
    "Comparison",
    "FileError",
    "Game",
    "InputError",
    "Observations",
    "QmiError",
    "Result",
    "Scenario",
    "Simulation",
    "SweepResult",
    "__version__",
    "best_response",
    "compare",
    "exploitability",
    "from_mfglib",
    "gym_env",
    "judge",
    "judge_routes",
    "mean_return",
    "parallel_env",
    "route_env",
    "run",
    "sb3_env",
    "solve",
    "sweep",
    "sweep_file",
    "to_policy",
    "vector_env",
]

_register()
