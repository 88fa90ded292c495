"""Pickles carry a format, so that a later version can tell how to read them."""

from typing import Any

from .errors import InputError

FORMAT = 1


class Pickled:
    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return FORMAT, self._kept()

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        if state[0] > FORMAT:
            raise InputError(
                f"this pickled `{type(self).__name__}` has format {state[0]}, and this version of "
                f"qmi-sim reads up to {FORMAT}"
            )
        vars(self).update(state[1])

    def _kept(self) -> dict[str, Any]:
        return vars(self)
