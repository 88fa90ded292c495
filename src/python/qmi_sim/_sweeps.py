"""Many runs and their statistics, on this machine's cores or spread by an executor."""

import os
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from . import _native
from ._cached import cached
from ._folder import Columns, inline_page, read_columns
from ._jobs import GLANCE_SECONDS, perform
from ._pickles import Pickled
from ._progress import Progress, watching
from ._ron import Settings, quoted, to_overrides, to_ron
from ._scenario import ScenarioLike, Source, as_scenario
from ._types import Location, as_count, as_threads
from .errors import InputError

_JOURNAL = "journal.qmi"
#: In the order in which they are written: the last marks the folder as complete.
_FILES = (_JOURNAL, "runs.csv", "means.csv", "history.csv", "charts/*.svg", "report.html")
_STUDY = "study.json"
_SHARDS = 16


class SweepResult(Pickled):
    """A finished sweep. Each table is a dictionary of columns, ready for `pandas.DataFrame`."""

    def __init__(self, text: str, folder: Path) -> None:
        paths = [path for pattern in (*_FILES, _STUDY) for path in sorted(folder.glob(pattern))]
        self._text = text
        self._files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

    @cached
    def runs(self) -> Columns:
        """A row for each run. The seed changes fastest, and then the last axis."""
        return read_columns(self._files["runs.csv"])

    @cached
    def means(self) -> Columns:
        """A row for each point and figure, with a 95% interval."""
        return read_columns(self._files["means.csv"])

    @cached
    def history(self) -> Columns:
        """The same by iteration."""
        return read_columns(self._files.get("history.csv", b""))

    def save(self, folder: Location) -> None:
        """Writes what `qmi sweep` does. A folder that holds earlier results is refused."""
        _native.publish(folder, list(self._files.items()))

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<SweepResult {self._text.splitlines()[0]}>"

    def _repr_html_(self) -> str:
        return inline_page(self._files["report.html"], self._text)


@dataclass(frozen=True)
class _Plan:
    """The simulator reads these attributes."""

    sweep: str
    scenario: Source | None
    threads: int | None


def sweep(
    scenario: ScenarioLike,
    axes: Mapping[str, Iterable[Any]] | None = None,
    *,
    seeds: int = 10,
    first_seed: int = 1,
    set: Settings = None,
    command: Literal["run", "solve", "optimum"] | None = None,
    folder: Location | None = None,
    resume: bool = False,
    executor: Any = None,
    shards: int = _SHARDS,
    threads: int | None = None,
    progress: Progress = None,
) -> SweepResult:
    """Runs a scenario at every combination of the axes' values, with the same seeds at each.

    Args:
        axes: the values of each field, as in `{"learner.steps": [1000, 10000]}`.
        folder: where to work and leave the results. With `resume`, earlier work there goes on.
        executor: anything with `submit`, such as a Dask client or a process pool. It gets the
            runs in `shards` equal parts, which change no result.
    """
    if command not in (None, "run", "solve", "optimum"):
        raise InputError(f'`command` is "run", "solve" or "optimum", not {command!r}')
    if any(path.strip() == "seed" for path, _ in to_overrides(set)):
        raise InputError("a sweep sets the seed itself\nhelp: use `seeds` and `first_seed`")
    ready = as_scenario(scenario, None, set)
    if resume and ready._source.game is not None:
        raise InputError("a sweep of a `Game` cannot be resumed: its functions may have changed")
    fields = [
        f"name: {quoted(ready.name)}",
        # The scenario that was handed over takes this one's place.
        'scenario: "ring"',
        f"seeds: {as_count(seeds, '`seeds`')}",
        f"first_seed: {as_count(first_seed, '`first_seed`', least=0)}",
        *([f"command: {command.title()}"] if command else []),
        "axes: [" + "".join(f"\n{_axis(*axis)}," for axis in (axes or {}).items()) + "\n]",
    ]
    plan = _Plan("(" + ",\n".join(fields) + ")", ready._source, as_threads(threads))
    return _carry_out(plan, folder, resume, executor, shards, progress)


def sweep_file(
    path: Location,
    *,
    folder: Location | None = None,
    resume: bool = False,
    executor: Any = None,
    shards: int = _SHARDS,
    threads: int | None = None,
    progress: Progress = None,
) -> SweepResult:
    """The same as `sweep`, for a sweep's RON file or a built-in name."""
    name = os.path.abspath(path) if os.path.exists(path) else os.fspath(path)
    plan = _Plan(name, None, as_threads(threads))
    return _carry_out(plan, folder, resume, executor, shards, progress)


def _axis(field: str, values: Iterable[Any]) -> str:
    if field == "scenario":
        raise InputError("an axis of scenarios needs a sweep's file, and `sweep_file`")
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"the axis `{field}` needs a list of values, not {values!r}")
    return f"(field: {quoted(field)}, values: {to_ron(list(values))})"


def _carry_out(
    plan: _Plan,
    folder: Location | None,
    resume: bool,
    executor: Any,
    shards: int,
    progress: Progress,
) -> SweepResult:
    if resume and (folder is None or executor is not None):
        raise InputError("`resume` needs a `folder`, and no `executor`")
    with TemporaryDirectory(prefix="qmi-", ignore_cleanup_errors=True) as scratch:
        if executor is None:
            place = Path(scratch if folder is None else folder)
            text = perform(
                lambda job: _native.sweep_shard(job, plan, "1/1", place, resume), progress
            )
            return SweepResult(text, place)
        if folder is not None and any(Path(folder, name).exists() for name in _FILES):
            raise InputError(f"{folder}: this folder already holds results")
        parts = []
        count = as_count(shards, "`shards`", most=100_000)
        for number, journal in enumerate(_gather(plan, executor, count, progress)):
            part = Path(scratch, str(number))
            part.mkdir()
            (part / _JOURNAL).write_bytes(journal)
            parts.append(str(part))
        place = Path(scratch, "whole")
        result = SweepResult(perform(lambda job: _native.merge(job, parts, place)), place)
    if folder is not None:
        result.save(folder)
    return result


def _gather(plan: _Plan, executor: Any, shards: int, progress: Progress) -> list[bytes]:
    # The executor keeps its cores busy with one shard each.
    plan = _Plan(plan.sweep, plan.scenario, plan.threads or 1)
    futures = [executor.submit(_journal_of, plan, f"{n + 1}/{shards}") for n in range(shards)]
    journals: dict[int, bytes] = {}
    try:
        with watching(progress) as watch:
            while len(journals) < shards:
                watch(len(journals) / shards, f"{len(journals)} of {shards} shards")
                time.sleep(GLANCE_SECONDS)
                for number, future in enumerate(futures):
                    if number not in journals and future.done():
                        journals[number] = future.result()
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return list(journals.values())


def _journal_of(plan: _Plan, shard: str) -> bytes:
    with TemporaryDirectory(prefix="qmi-", ignore_cleanup_errors=True) as folder:
        perform(lambda job: _native.sweep_shard(job, plan, shard, folder, False))
        return Path(folder, _JOURNAL).read_bytes()
