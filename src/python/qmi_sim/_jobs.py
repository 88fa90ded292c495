"""Does long work on a thread of its own, so that the caller can see Ctrl-C and show progress."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from ._native import Job
from ._progress import Progress, watching

T = TypeVar("T")

GLANCE_SECONDS = 0.1
#: Work that cannot stop by then, such as reading a large file, is left to end by itself.
_PATIENCE_SECONDS = 2.0


def perform(work: Callable[[Job], T], progress: Progress = False) -> T:
    job = Job()
    result: Future[T] = Future()

    def work_and_report() -> None:
        try:
            result.set_result(work(job))
        except BaseException as exception:
            result.set_exception(exception)

    context = contextvars.copy_context()
    thread = threading.Thread(target=context.run, args=[work_and_report], name="qmi", daemon=True)
    with watching(progress) as watch:
        try:
            thread.start()
            while not wait([result], GLANCE_SECONDS).done:
                watch(*job.progress())
        except BaseException:
            job.request_stop()
            wait([result], _PATIENCE_SECONDS)
            raise
    return result.result()
