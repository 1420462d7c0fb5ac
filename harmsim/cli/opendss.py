"""harmsim opendss STUDY..."""

import argparse

from harmsim import api
from harmsim.batch.run import InThisThread
from harmsim.checks import plans
from harmsim.cli import studies
from harmsim.reports.export import export, export_name
from harmsim.reports.folder import check_out
from harmsim.study.read import load_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    studies.add_arguments(parser)
    parser.add_argument(
        "--script", action="store_true", help="only give a design's script; needs no OpenDSS"
    )
    parser.add_argument("--design", metavar="NAME", help="implies --script: one of several")
    parser.add_argument("--case", metavar="NAME", help="implies --script; by default the first")


def run(options: argparse.Namespace) -> int:
    if not (options.script or options.design or options.case):
        return studies.run(options, plans.opendss, InThisThread())
    if not options.script:
        studies.complain("--design and --case give only a script. Drop them to compare")
    if options.out:
        check_out(options.out, options.studies)
    for study in map(load_study, options.studies):
        script = api.opendss_script(study, options.design, case=options.case)
        if options.out:
            name = export_name(study, options.design, options.case, "dss")
            export(script, options.out / name, study.inputs)
        print(script, end="")
    return 0
