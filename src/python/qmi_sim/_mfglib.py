"""MFGLib's environments as scenarios."""

import math
from typing import Any

import numpy as np

from ._game import Game
from ._scenario import Scenario
from ._types import Floats, as_floats
from .errors import InputError

_PROBED_TIMES = 12


def from_mfglib(environment: Any) -> Scenario:
    """The scenario of an `mfglib.env.Environment`, with states and actions in row-major order."""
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
        reads="nu",
        name="MFGLib environment",
    )
    # The functions get nu either way, so a dependence that is missed changes no exploitability.
    game._ignores_actions = not calls.reads_actions(moves_too=fixed is None)
    return Scenario(game)


class _Calls:
    def __init__(self, environment: Any) -> None:
        import torch

        self._environment = environment
        self._tensor = torch.from_numpy
        self._axes = (*environment.S, *environment.A)
        self.states = math.prod(environment.S)
        self.actions = math.prod(environment.A)
        # A kernel may jump, as where it rounds, so it gets the precision that MFGLib gives it.
        self._own_type = torch.get_default_dtype()
        self._reward_type = torch.float64
        even = np.full((self.states, self.actions), 1 / self.states / self.actions)
        try:
            for time in self._times():
                self.reward(time, even)
        except (RuntimeError, TypeError):
            self._reward_type = self._own_type

    def reward(self, time: int, nu: Floats) -> Floats:
        table = self._environment.reward(time, self._joint(nu, self._reward_type))
        rewards = as_floats(table, "the environment's reward")
        if rewards.shape != self._axes:
            rewards = _broadcast(rewards, self._axes, "reward")
        return rewards.reshape(self.states, self.actions)

    def transitions(self, time: int, nu: Floats) -> Floats:
        return self._next_state_last(self._environment.prob(time, self._joint(nu, self._own_type)))

    def fixed_transitions(self) -> Floats | None:
        """The kernels, if they can be had without any use of the population."""
        tables: list[Floats] = []
        for time in range(self._environment.T):
            try:
                table = self._next_state_last(self._environment.prob(time, _Untouchable()))
            except Exception:
                return None
            tables.append(tables[0] if tables and np.array_equal(table, tables[0]) else table)
        if not tables:
            return None
        return tables[0] if all(table is tables[0] for table in tables) else np.stack(tables)

    def reads_actions(self, moves_too: bool) -> bool:
        """Whether two crowds with the same states and other actions ever get other tables."""
        random = np.random.default_rng(0)
        for time in self._times():
            has_moves = moves_too and time < self._environment.T
            for evenness in (0.2, 1.0):
                mu = random.dirichlet(np.ones(self.states))[:, None]
                one, other = mu * random.dirichlet([evenness] * self.actions, (2, self.states))
                for table in (self.reward, self.transitions)[: 1 + has_moves]:
                    if not np.allclose(table(time, one), table(time, other), 1e-4, 1e-5):
                        return True
        return False

    def _times(self) -> list[int]:
        spread = np.linspace(0, self._environment.T, _PROBED_TIMES)
        return sorted({round(time) for time in spread})

    def _joint(self, nu: Floats, kind: Any) -> Any:
        return self._tensor(nu.reshape(self._axes)).to(self._environment.mu0.device, kind)

    def _next_state_last(self, table: Any) -> Floats:
        chances = as_floats(table, "the environment's transitions")
        if chances.shape != (due := (*self._environment.S, *self._axes)):
            chances = _broadcast(chances, due, "transitions")
        return chances.reshape(self.states, self.states, self.actions).transpose(1, 2, 0)


class _Untouchable:
    """Stands for the population, and has nothing that a function could use."""


def _broadcast(table: Floats, shape: tuple[int, ...], what: str) -> Floats:
    try:
        return np.broadcast_to(table, shape)
    except ValueError:
        message = f"the environment's {what} must have the shape {shape}, not {table.shape}"
        raise InputError(message) from None
