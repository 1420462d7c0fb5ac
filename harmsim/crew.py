"""Stopping work that runs in other threads, which Ctrl-C does not reach."""

import contextlib
import threading
from collections.abc import Callable, Iterator

_thread = threading.local()


class HaltedError(Exception):
    """Unwinds a worker whose crew was halted. Nobody waits for its result."""


class Crew:
    """The worker threads of one batch."""

    def __init__(self) -> None:
        self.lock, self.is_halted = threading.Lock(), False
        self.stoppers: set[Callable[[], None]] = set()

    def enlist_this_thread(self) -> None:
        _thread.crew = self

    def halt(self) -> None:
        with self.lock:
            self.is_halted = True
            for stop in self.stoppers:
                stop()


def checkpoint() -> None:
    """Long loops call this, so that a halt ends them."""
    if (crew := getattr(_thread, "crew", None)) and crew.is_halted:
        raise HaltedError


@contextlib.contextmanager
def stopped_by(stop: Callable[[], None]) -> Iterator[None]:
    """A halt during the block calls `stop`, which must end whatever the block waits for."""
    crew = getattr(_thread, "crew", None) or Crew()
    with crew.lock:
        checkpoint()
        crew.stoppers.add(stop)
    try:
        yield
    finally:
        with crew.lock:
            crew.stoppers.discard(stop)
