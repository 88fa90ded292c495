"""MFGLib's environments as scenarios."""

import math
from typing import Any, Literal

import numpy as np

from ._game import Game
from ._scenario import Scenario
from ._types import Floats, as_floats
from .errors import InputError

_PROBED_TIMES = 12


def from_mfglib(environment: Any, *, reads: Literal["mu", "nu"] | None = None) -> Scenario:
    """The scenario of an `mfglib.env.Environment`, with states and actions in row-major order.

    Args:
        reads: whether it depends on the population's states alone, or on their actions too. By
            default it is tried on random populations, which can miss a dependence that is rare.
    """
    if not all(hasattr(environment, name) for name in ("T", "S", "A", "mu0", "reward", "prob")):
        raise InputError(f"expected an environment of MFGLib, not {environment!r:.60}")
    calls = _Calls(environment)
    fixed = calls.fixed_transitions()
    game = Game(
        calls.reward,
        calls.transitions if fixed is None else fixed,
        states=calls.states,
        actions=calls.actions,
        horizon=environment.T,
        start=as_floats(environment.mu0, "`mu0`").ravel(),
        reads=reads or ("nu" if calls.reads_actions(fixed is None) else "mu"),
        name="MFGLib environment",
    )
    return Scenario(game)


class _Calls:
    def __init__(self, environment: Any) -> None:
        import torch

        self._environment = environment
        self.states = math.prod(environment.S)
        self.actions = math.prod(environment.A)
        # A kernel may jump, as where it rounds, so it gets the precision that MFGLib gives it.
        self._own_type = environment.mu0.dtype
        if not self._own_type.is_floating_point:
            self._own_type = torch.get_default_dtype()
        self._reward_type = torch.float64
        try:
            for time in self._times():
                self.reward(time, np.full(self.states, 1 / self.states))
        except (RuntimeError, TypeError):
            self._reward_type = self._own_type

    def reward(self, time: int, population: Floats) -> Floats:
        table = self._environment.reward(time, self._joint(population, self._reward_type))
        by_axis = (*self._environment.S, *self._environment.A)
        rewards = np.broadcast_to(as_floats(table, "the reward"), by_axis)
        return rewards.reshape(self.states, self.actions)

    def transitions(self, time: int, population: Floats) -> Floats:
        joint = self._joint(population, self._own_type)
        return self._next_state_last(self._environment.prob(time, joint))

    def fixed_transitions(self) -> Floats | None:
        """The kernels, if they can be had without any use of the population."""
        tables: list[Floats] = []
        for time in range(self._environment.T):
            try:
                table = self._next_state_last(self._environment.prob(time, object()))
            except Exception:
                return None
            tables.append(tables[0] if tables and np.array_equal(table, tables[0]) else table)
        if not tables:
            return None
        return tables[0] if all(table is tables[0] for table in tables) else np.stack(tables)

    def reads_actions(self, moves_too: bool) -> bool:
        random = np.random.default_rng(0)
        for time in self._times():
            has_moves = moves_too and time < self._environment.T
            for evenness in (0.1, 1.0, 1.0):
                mu = random.dirichlet(np.full(self.states, evenness))
                nu = mu[:, None] * random.dirichlet(np.full(self.actions, evenness), self.states)
                for table in (self.reward, self.transitions)[: 1 + has_moves]:
                    if not np.allclose(table(time, mu), table(time, nu), rtol=1e-5, atol=1e-6):
                        return True
        return False

    def _times(self) -> list[int]:
        spread = np.linspace(0, self._environment.T, _PROBED_TIMES)
        return sorted({round(time) for time in spread})

    def _joint(self, population: Floats, kind: Any) -> Any:
        import torch

        if population.ndim == 1:
            # With everyone on one action, a sum over the actions gives mu back without rounding.
            joint = np.zeros((self.states, self.actions))
            joint[:, 0] = population
            population = joint
        shaped = population.reshape(*self._environment.S, *self._environment.A)
        return torch.tensor(shaped, dtype=kind, device=self._environment.mu0.device)

    def _next_state_last(self, table: Any) -> Floats:
        chances = as_floats(table, "the transitions")
        return chances.reshape(self.states, self.states, self.actions).transpose(1, 2, 0).copy()
