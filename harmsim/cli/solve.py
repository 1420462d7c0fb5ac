"""harmsim solve STUDY..."""

import argparse

from harmsim.checks import plans
from harmsim.checks.batch import InThisThread
from harmsim.cli import studies

add_arguments = studies.add_arguments


def run(options: argparse.Namespace) -> int:
    return studies.run(options, plans.solve, InThisThread())
