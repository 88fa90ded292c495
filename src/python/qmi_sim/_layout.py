"""Between the simulator's flat tables, which hold legal pairs only, and rectangular arrays."""

from dataclasses import dataclass

import numpy as np

from ._cached import cached
from ._types import Booleans, Floats, Integers


@dataclass(frozen=True)
class Layout:
    #: Of a population: ([times,] [populations,] states).
    shape: tuple[int, ...]
    has_times: bool
    has_populations: bool
    actions: int
    #: How many actions are legal in each row, which is an entry of a population.
    counts: Integers
    #: By pair: its action. `None` if each row's actions are the first ones.
    columns: Integers | None

    @cached
    def legal(self) -> Booleans:
        if self.columns is None:
            legal = np.arange(self.actions) < self.counts[:, None]
        else:
            legal = np.zeros((self.counts.size, self.actions), dtype=bool)
            legal[self._rows, self.columns] = True
        legal.flags.writeable = False
        return legal.reshape(*self.shape, self.actions)

    @cached
    def ranks(self) -> Integers:
        """By row and action: its number among the row's legal ones, or -1."""
        ranks = np.full((self.counts.size, self.actions), -1, dtype=np.int64)
        ranks[self._places] = self._pair_ranks
        return ranks

    def shares(self, masses: Floats) -> Floats:
        """In a population's shape, with a sum of 1 for each time and population that has any."""
        if len(self.shape) == 1:
            return masses
        shaped = masses.reshape(self.shape)
        totals = shaped.sum(axis=-1, keepdims=True)
        return shaped / np.where(totals > 0, totals, 1)

    def spread(self, by_pair: Floats, elsewhere: float = 0.0) -> Floats:
        table = np.full((self.counts.size, self.actions), elsewhere)
        table[self._places] = by_pair
        return table.reshape(*self.shape, self.actions)

    def gather(self, table: Floats) -> Floats:
        return table.reshape(-1, self.actions)[self._places]

    @property
    def _rows(self) -> Integers:
        return np.repeat(np.arange(self.counts.size, dtype=np.int64), self.counts)

    @property
    def _pair_ranks(self) -> Integers:
        firsts = np.cumsum(self.counts) - self.counts
        return np.arange(self.counts.sum(), dtype=np.int64) - np.repeat(firsts, self.counts)

    @cached
    def _places(self) -> tuple[Integers, Integers]:
        return self._rows, self._pair_ranks if self.columns is None else self.columns
