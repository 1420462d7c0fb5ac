"""harmsim design STUDY..."""

import argparse
from functools import partial

from harmsim.checks import plans
from harmsim.cli import searching, studies


def add_arguments(parser: argparse.ArgumentParser) -> None:
    studies.add_arguments(parser)
    searching.add_arguments(parser)
    parser.add_argument("--no-simulate", action="store_true", help="skip the proof in ngspice")
    parser.add_argument(
        "--robust",
        action="store_true",
        help="hold every limit and requirement over the tolerances",
    )


def run(options: argparse.Namespace) -> int:
    settings = searching.settings(options)
    return studies.run(
        options,
        partial(
            plans.design, settings=settings, simulate=not options.no_simulate, robust=options.robust
        ),
    )
