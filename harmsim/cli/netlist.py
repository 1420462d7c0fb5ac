"""harmsim netlist STUDY --design NAME"""

import argparse

from harmsim import api


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="a study file (TOML)")
    parser.add_argument(
        "--design",
        metavar="NAME",
        help="a design, or `unfiltered`; not needed where there is only one",
    )


def run(options: argparse.Namespace) -> int:
    print(api.netlist(options.study, options.design), end="")
    return 0
