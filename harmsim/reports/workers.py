"""Writes many studies' folders. Drawing holds the interpreter's lock, so processes draw."""

import contextlib
import multiprocessing
import os
import signal
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Sequence
from functools import partial
from pathlib import Path

from harmsim.batch.run import core_count
from harmsim.errors import HarmsimError
from harmsim.reports.folder import Folder, folder_name
from harmsim.reports.status import reportable
from harmsim.reports.write import filled_folder
from harmsim.results.outcome import Failure, Outcome
from harmsim.study.toml_text import named_files

_MOST_WORKERS = 60  # Windows cannot wait for many more


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers


def withdraw(study_path: str, out: Path, inputs: Iterable[Path]) -> None:
    """Set aside the last run of a study that now gives an error. A mistyped path is no study."""
    if os.path.isfile(study_path):  # noqa: PTH113 (it never raises)
        Folder(out / folder_name(study_path), (Path(study_path), *inputs)).withdraw()


def _failed(path: str, outcome: Outcome, cause: str, exit_status: int) -> Failure:
    """The outcome of a study whose report fails. Its own errors stay."""
    if isinstance(outcome, Failure):
        return Failure(
            path, f"{outcome.error}\n{path}: {cause}", max(exit_status, outcome.exit_status)
        )
    return Failure(path, f"{path}: {cause}", exit_status)


def _drawn(path: str, outcome: Outcome, draw: Callable[[], Folder]) -> Folder | Failure:
    if isinstance(outcome, Failure) and not outcome.finished:
        return outcome
    try:
        return draw()
    except HarmsimError as error:
        return _failed(path, outcome, str(error), error.exit_status)
    except Exception as error:  # one study's fault must not lose the others
        return _failed(path, outcome, f"unexpected {error!r} in its report", 3)


def written_one(outcome: Outcome, out: Path) -> None:
    """As the command does: a study that now gives only an error loses its last report."""
    if isinstance(outcome, Failure) and not outcome.finished:
        withdraw(outcome.study, out, named_files(Path(outcome.study)))
    else:
        filled_folder(outcome, out).save()


def written(
    outcomes: Iterable[Outcome], out: Path, paths: Sequence[str]
) -> Generator[Outcome, None, None]:
    """The outcomes in the same order, each once its folder is complete."""
    # One study's folder may hold a file that a later one has yet to read.
    inputs: dict[str, list[Path]] = defaultdict(list)
    for file in {file.resolve() for path in paths for file in named_files(Path(path))}:
        inputs[str(file.parent)].append(file)

    def inputs_in_folder(path: str) -> list[Path]:
        return inputs[os.path.realpath(out / folder_name(path))]

    def saved(path: str, outcome: Outcome, draw: Callable[[], Folder]) -> Outcome:
        # Only this process saves: an interrupt kills the workers wherever they are.
        folder = _drawn(path, outcome, draw)
        if isinstance(folder, Failure):
            withdraw(path, out, inputs_in_folder(path))
            return folder
        try:
            folder.save()
        except HarmsimError as error:
            return _failed(path, outcome, str(error), error.exit_status)
        return outcome

    workers = min(core_count(), len(paths), _MOST_WORKERS)
    waiting: deque[tuple[str, Outcome, Callable[[], Folder]]] = deque()
    context = multiprocessing.get_context("spawn")  # forking beside threads is not safe
    with (
        context.Pool(workers, _ignore_interrupts)
        if workers > 1
        else contextlib.nullcontext() as pool
    ):
        for path, outcome in zip(paths, outcomes, strict=True):
            draw: Callable[[], Folder]
            draw = partial(filled_folder, outcome, out, inputs_in_folder(path))
            if pool and reportable(outcome):
                draw = pool.apply_async(draw).get
            waiting.append((path, outcome, draw))
            if len(waiting) > 2 * workers:
                yield saved(*waiting.popleft())
        while waiting:
            yield saved(*waiting.popleft())
