"""harmsim suggest STUDY..."""

import argparse
from functools import partial

from harmsim.batch.processes import processes
from harmsim.checks.suggest import suggestions
from harmsim.cli import studies

_MOST_PROCESSES = 4  # few layouts are fitted at a time, and each process takes memory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    studies.add_arguments(parser, may_be_strict=False)
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same answer")


def run(options: argparse.Namespace) -> int:
    with processes(_MOST_PROCESSES) as pool:
        return studies.run_each(options, partial(suggestions, options.studies, options.seed, pool))
