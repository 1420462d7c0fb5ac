"""harmsim suite [FOLDER]"""

import argparse
from pathlib import Path

from harmsim.checks import plans
from harmsim.cli import studies
from harmsim.errors import InputError
from harmsim.report.console import new_console, show_lines, show_table
from harmsim.report.folder import Folder
from harmsim.suite.ledger import Ledger, bundled_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="a folder of studies; by default the published ones",
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write every report, and an index, here"
    )


def _found(folder: Path, *left_out: Path | None) -> list[str]:
    skipped = [path.resolve() for path in left_out if path]
    return [
        str(path)
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() == ".toml"
        and not any(path.resolve().is_relative_to(x) for x in skipped)
    ]


def run(options: argparse.Namespace) -> int:
    folder, out = options.folder or bundled_folder(), options.out
    paths = _found(folder, folder / "problems", folder / "out", out)
    if not paths:
        raise InputError(
            f"{folder}: there is no study (*.toml) here, outside --out. Name another folder"
        )
    ledger = Ledger(folder)
    for outcome in studies.checked(paths, plans.validate, out and out / "studies"):
        ledger.add_study(outcome)
    ledger.close()

    console = new_console()
    shown = [ledger.designs_table(), ledger.table_6()]
    for table in shown:
        show_table(console, table)
    console.print()
    show_lines(console, "-", ledger.totals())
    show_lines(console, "FAULT:", tuple(message for _, message in ledger.faults), "bold red")
    if out:
        for table in (*shown, ledger.printed_table()):
            Folder(out).write_table(table)
        console.print(f"\nWritten to {out}", soft_wrap=True)
    console.print("The suite FAILS." if ledger.faults else "The suite passes.", style="bold")
    return max((status for status, _ in ledger.faults), default=0)
