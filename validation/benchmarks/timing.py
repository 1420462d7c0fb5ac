"""Timing and memory, and the row that each benchmark gives."""

import contextlib
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).parents[2]
STUDIES, PROBLEMS = ROOT / "validation" / "studies", ROOT / "validation" / "problems"
HARMSIM = str(Path(sys.executable).with_name("harmsim"))
Command = Sequence[str | Path]


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    peer: str
    ratios: Sequence[float]
    target: str
    peak_mb: float | None = None

    def markdown(self) -> str:
        ratio = f"{statistics.median(self.ratios):.3g}"
        if len(self.ratios) > 1:
            ratio += f" ({min(self.ratios):.3g}–{max(self.ratios):.3g})"
        memory = "" if self.peak_mb is None else f"{self.peak_mb:.0f}"
        return f"| {self.work} | {self.ours} | {self.peer} | {ratio} | {self.target} | {memory} |"


HEADER = "| Work | harmsim | Beside | Ratio (range) | Target | Peak MB |\n|---|---|---|---|---|---|"


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def run(command: Command, cores: int | None = None) -> str:
    """What a command prints. harmsim's status 1 is a verdict, not a failure."""
    pin = (
        (lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores]))
        if cores
        else None
    )
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=pin)
    if done.returncode > (1 if command[0] == HARMSIM else 0):
        raise SystemExit(f"{command[:3]} failed: {done.stderr[-2000:]}")
    return done.stdout


def seconds(command: Command, cores: int | None = None) -> float:
    return timed(lambda: run(command, cores))


def median_s(times_s: Sequence[float]) -> str:
    return f"{statistics.median(times_s):.3g} s"


def peak_mb(command: Command) -> float:
    """The most that a command and its children hold at once. Watching slows it, so no timing."""
    process, most = psutil.Popen(command, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            # A child that has not yet started its own program shows its parent's memory.
            children = process.children(recursive=True)
            family = [process, *(c for c in children if c.cmdline() != c.parent().cmdline())]
            # The proportional size counts a page that processes share only once.
            sizes = [member.memory_full_info() for member in family]
            most = max(most, sum(getattr(size, "pss", size.rss) for size in sizes))
        time.sleep(0.005)
    return most / 1e6


def peer(script: str, *arguments: object) -> Any:
    """The JSON that a script of this folder prints in the peers' own environment."""
    command = [ROOT / ".venv-peers" / "bin" / "python", Path(__file__).with_name(script)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return json.loads(subprocess.check_output([*command, *map(str, arguments)], env=environment))
