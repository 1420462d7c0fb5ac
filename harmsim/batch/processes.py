"""Worker processes, for work that holds the interpreter's lock.

Only a command may start them: each imports the program's main module again.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from multiprocessing.connection import Connection
from typing import Any

from harmsim.crew import Crew, core_count


def _watch(lifeline: Connection, crew: Crew) -> None:
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv()
    crew.halt()
    if parent := multiprocessing.parent_process():
        parent.join()
    os._exit(1)  # the parent was killed, and its queue would be waited on for ever


def _enlist(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent halts its workers
    crew = Crew()
    crew.enlist_this_thread()
    threading.Thread(target=_watch, args=(lifeline, crew), daemon=True).start()


class _Pool(ProcessPoolExecutor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """A worker may start here. It inherits the mask, so Ctrl-C cannot break its start."""
        if sys.platform == "win32":
            return super().submit(fn, *args, **kwargs)
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(fn, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def processes(most: int) -> Iterator[Executor | None]:
    """None on one core. On leaving, whatever they run is stopped."""
    if (count := min(most, core_count())) < 2:
        yield None
        return
    context = multiprocessing.get_context("spawn")  # forking beside threads is not safe
    theirs, ours = context.Pipe(duplex=False)
    pool = _Pool(count, context, _enlist, (theirs,))
    try:
        yield pool
    finally:
        ours.close()
        pool.shutdown(cancel_futures=True)
        theirs.close()
