"""What the commands that take studies share: their options, progress, output and exit status."""

import argparse
import contextlib
import json
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path

from harmsim.batch.run import Plan, run_studies
from harmsim.checks.plans import held
from harmsim.errors import HarmsimError, InputError
from harmsim.reports.status import reportable
from harmsim.results.outcome import Failure, Outcome, StudyResult
from harmsim.study.model import Study
from harmsim.study.read import load_study
from harmsim.study.toml_text import named_files

# Gives each study's outcome in turn, and tells its argument what share of a study is newly done.
Work = Callable[[Callable[[float], None]], Generator[Outcome, None, None]]


def add_arguments(parser: argparse.ArgumentParser, may_be_strict: bool = True) -> None:
    parser.add_argument("studies", nargs="+", metavar="STUDY", help="a study file (TOML)")
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object a line, and nothing else"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="write the report, pictures, netlists and tables here",
    )
    if may_be_strict:
        add_strict(parser)


def add_strict(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--strict",
        action="store_true",
        help="fail a design whose pass rests on something that the study does not state",
    )


def add_arguments_of_one(parser: argparse.ArgumentParser, files: str) -> None:
    """For a command that takes one study, and gives no report."""
    parser.add_argument("study", metavar="STUDY", help="a study file (TOML)")
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object, and nothing else"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help=f"write {files} here")


def _loaded(path: str, out: Path | None) -> Study:
    try:
        return load_study(path)
    except HarmsimError:
        if out:
            from harmsim.reports.workers import withdraw

            withdraw(path, out, named_files(Path(path)))
        raise


@contextlib.contextmanager
def only_study(options: argparse.Namespace) -> Iterator[Study]:
    """The study of such a command. With --json, an error in reading or using it is printed too."""
    from harmsim.reports.folder import check_out

    try:
        if options.out:
            check_out(options.out, [options.study])
        yield _loaded(options.study, options.out)
    except HarmsimError as error:
        if options.json:
            print(json.dumps(Failure(options.study, str(error), error.exit_status).to_dict()))
        raise


def complain(message: str) -> None:
    for line in message.splitlines():
        print(f"harmsim: {''.join(c if c.isprintable() else '?' for c in line)}", file=sys.stderr)


@contextlib.contextmanager
def progress_bar(total: float | None, caption: str) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, if that is a terminal. Yields the function that advances it."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, soft_wrap=True)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(caption, total=total)
        yield lambda amount: bar.advance(task, amount)


def _planned(paths: Sequence[str], plan: Plan, executor: Executor | None = None) -> Work:
    return lambda advance: run_studies(paths, plan, executor, on_circuit=advance)


def checked(paths: Sequence[str], plan: Plan, out: Path | None) -> Generator[Outcome, None, None]:
    return _worked(paths, _planned(paths, plan), out)


def _worked(paths: Sequence[str], work: Work, out: Path | None) -> Generator[Outcome, None, None]:
    """Each study's outcome in turn, with its files written under `out` and its errors shown."""
    with contextlib.ExitStack() as stack:
        if out:
            from harmsim.reports.folder import check_out
            from harmsim.reports.workers import written

            try:
                check_out(out, paths)
            except InputError as error:
                complain(str(error))
                yield from (Failure(path, str(error), error.exit_status) for path in paths)
                return
        advance = stack.enter_context(progress_bar(len(paths) * (2 if out else 1), "Checking"))
        outcomes = stack.enter_context(contextlib.closing(work(advance)))
        if out:
            outcomes = stack.enter_context(contextlib.closing(written(outcomes, out, paths)))
        for outcome in outcomes:
            advance(1 if out else 0)
            if isinstance(outcome, Failure):
                complain(outcome.error)
            if study := reportable(outcome):
                for result in (r for r in study.results if r.exit_status(judged=False) == 3):
                    complain(f"{study.study.path}: {result.name}: the domains disagree")
            yield outcome


def run(options: argparse.Namespace, plan: Plan, executor: Executor | None = None) -> int:
    return run_each(options, _planned(options.studies, held(plan, options.strict), executor))


def run_each(options: argparse.Namespace, work: Work) -> int:
    status = 0
    with contextlib.closing(_worked(options.studies, work, options.out)) as outcomes:
        for outcome in outcomes:
            status = max(status, outcome.exit_status)
            if options.json:
                print(json.dumps(outcome.to_dict(), allow_nan=False), flush=True)
            elif study := reportable(outcome):
                _show(study, options.out)
    return status


def _show(outcome: StudyResult, out: Path | None) -> None:
    from harmsim.reports.console import new_console, show_study
    from harmsim.reports.folder import designed_name, folder_name

    console = new_console()
    show_study(console, outcome)
    if out:
        folder = out / folder_name(outcome.study.path)
        if any("branches" in found.record() for r in outcome.designs for found in r.findings):
            console.print(f"The values are in {folder / designed_name(folder)}", soft_wrap=True)
        console.print(f"Open {folder / 'report.html'}\n", soft_wrap=True)
