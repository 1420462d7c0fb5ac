"""The options of every command that searches."""

import argparse

from harmsim.search.methods import METHODS
from harmsim.search.run import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    methods = "; ".join(f"{name}: {what}" for name, what in METHODS.items())
    parser.add_argument("--method", choices=METHODS, default="auto", help=methods)
    parser.add_argument("--seed", type=int, default=0, help="the same seed gives the same answer")
    parser.add_argument(
        "--evaluations", type=int, metavar="N", help="the budget; by default the method's own"
    )
    parser.add_argument(
        "--two-stage",
        action="store_true",
        help="with sqp: least THDv, then least pollution among those minima",
    )


def settings(options: argparse.Namespace) -> Settings:
    return Settings(options.method, options.seed, options.evaluations, options.two_stage)
