"""harmsim pareto STUDY --objectives A B"""

import argparse

from harmsim.checks.tradeoffs import pareto
from harmsim.cli import searching, tradeoffs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    tradeoffs.add_arguments(parser, points=15)
    parser.add_argument(
        "--objectives",
        nargs=2,
        default=["cost", "thd_v_pct"],
        metavar="INDEX",
        help="two indices (default: cost thd_v_pct); power factors and efficiencies are maximized",
    )


def run(options: argparse.Namespace) -> int:
    settings = searching.settings(options)
    return tradeoffs.run(
        options,
        lambda study: pareto(study, options.design, options.objectives, options.points, settings),
    )
