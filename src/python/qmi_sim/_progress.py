"""A progress bar for a terminal or a notebook."""

import html
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Watcher: TypeAlias = Callable[[float | None, str], None]
Progress: TypeAlias = bool | Watcher | None

_QUIET_SECONDS = 0.3
_BAR_WIDTH = 30


class _TerminalBar:
    def __init__(self) -> None:
        self._width = 0

    def show(self, share: float | None, activity: str, seconds: float) -> None:
        bar = "" if share is None else f"[{'=' * int(share * _BAR_WIDTH):<{_BAR_WIDTH}}] "
        self._write(f"{seconds:3.0f}s {bar}{activity}"[: shutil.get_terminal_size().columns - 1])

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)


class _NotebookBar:
    def __init__(self) -> None:
        self._output: Any = None

    def show(self, share: float | None, activity: str, seconds: float) -> None:
        from IPython.display import display

        value = "" if share is None else f' value="{share:.3f}"'
        text = f"{seconds:.0f}s {activity}"
        bar = {"text/html": f"<progress{value}></progress> {html.escape(text)}", "text/plain": text}
        if self._output is None:
            self._output = display(bar, raw=True, display_id=True)
        else:
            self._output.update(bar, raw=True)

    def clear(self) -> None:
        if self._output is not None:
            self._output.update({"text/html": "", "text/plain": ""}, raw=True)


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_watched() -> bool:
    is_seen = _is_in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    return is_seen and threading.current_thread() is threading.main_thread()


@contextmanager
def watching(progress: Progress) -> Iterator[Watcher]:
    """Gives the function to report to. Short work shows nothing."""
    if callable(progress):
        yield progress
        return
    bar = _NotebookBar() if _is_in_notebook() else _TerminalBar()
    is_shown = _is_watched() if progress is None else progress
    start = time.monotonic()

    def watch(share: float | None, activity: str) -> None:
        seconds = time.monotonic() - start
        if is_shown and seconds >= _QUIET_SECONDS:
            bar.show(share, activity, seconds)

    try:
        yield watch
    finally:
        bar.clear()
