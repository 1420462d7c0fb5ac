"""harmsim tolerance STUDY..."""

import argparse
from functools import partial

from harmsim.checks import plans
from harmsim.checks.tolerance import SAMPLES, check_sampling
from harmsim.cli import studies


def add_arguments(parser: argparse.ArgumentParser) -> None:
    studies.add_arguments(parser)
    parser.add_argument(
        "--samples", type=int, default=SAMPLES, metavar="N", help="random builds for the yield"
    )
    parser.add_argument("--seed", type=int, default=0, help="of those builds")


def run(options: argparse.Namespace) -> int:
    check_sampling(options.samples, options.seed)
    return studies.run(
        options, partial(plans.tolerance, samples=options.samples, seed=options.seed)
    )
