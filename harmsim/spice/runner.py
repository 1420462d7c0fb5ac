"""Runs ngspice in a scratch folder, and leaves no process or file behind."""

import contextlib
import functools
import math
import os
import re
import signal
import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np

from harmsim.crew import checkpoint, stopped_by
from harmsim.errors import InputError, SimulationError
from harmsim.spice.program import find_ngspice
from harmsim.spice.rawfile import Plot, read_plots

_LEAST_TIMEOUT_S = 20.0
_TIMEOUT_S_PER_STEP_AND_LINE = 4e-6  # some 30 times what ngspice takes


def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    # On Windows a virus scanner may still hold a file, which must not cost the result.
    return tempfile.TemporaryDirectory(prefix="harmsim-", ignore_cleanup_errors=True)


def ngspice_version() -> str:
    return _version_of(find_ngspice())


@functools.cache
def _version_of(program: str) -> str:
    with _scratch_folder() as folder:
        try:
            _, words = _execute([program, "--version"], folder, 5.0)
        except SimulationError:
            return "unknown"
    found = re.search(r"ngspice-(\S+)", words)
    return found[1] if found else "unknown"


def _kill(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)  # the program may be a script with children
        else:
            process.kill()


def _start(command: list[str], folder: str, log: Path) -> subprocess.Popen[bytes]:
    # SPICE_ASCIIRAWFILE would change the output's format, and survives -n.
    environment = {k: v for k, v in os.environ.items() if k != "SPICE_ASCIIRAWFILE"}
    with log.open("wb") as output:
        try:
            return subprocess.Popen(
                command,
                cwd=folder,
                env=environment | {"OMP_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        except OSError as error:
            raise SimulationError(f"ngspice ({command[0]}) does not start: {error}") from None


def _execute(command: list[str], folder: str, timeout_s: float) -> tuple[int, str]:
    log, timed_out = Path(folder, "ngspice.log"), threading.Event()
    process = _start(command, folder, log)

    def time_out() -> None:
        timed_out.set()
        _kill(process)

    # A timer, since wait(timeout) polls and would add milliseconds to every run.
    timer = threading.Timer(timeout_s, time_out)
    try:
        with stopped_by(lambda: _kill(process)):
            timer.start()
            process.wait()
    finally:
        timer.cancel()
        if process.returncode is None:
            _kill(process)
            process.wait()
    checkpoint()  # a run that a halt killed is no failure of ngspice, for others to be told of
    words = _last_words(log)
    if timed_out.is_set():
        raise SimulationError(
            f"ngspice did not finish in {timeout_s:.0f} s and was stopped. On a slow machine, "
            f"set HARMSIM_TIMEOUT_S to more seconds. It said: {words}"
        )
    return process.returncode, words


def _last_words(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 20_000))
        lines = [line.strip() for line in file.read().decode(errors="replace").splitlines()]
    said = [line for line in dict.fromkeys(lines) if line and not line.startswith("Reference v")]
    return " | ".join(said[-12:])[-1500:] or "nothing"


def _timeout_s(netlist: str, steps: int) -> float:
    given = os.environ.get("HARMSIM_TIMEOUT_S")
    if not given:
        return _LEAST_TIMEOUT_S + _TIMEOUT_S_PER_STEP_AND_LINE * steps * netlist.count("\n")
    with contextlib.suppress(ValueError):
        if 0 < float(given) < math.inf:
            return min(float(given), threading.TIMEOUT_MAX)
    raise InputError(f"HARMSIM_TIMEOUT_S is {given!r}. Set it to a number of seconds above 0")


def run(netlist: str, steps: int) -> list[Plot]:
    """The vectors of each analysis in the netlist. `steps` sizes the time that it may take."""
    program = find_ngspice()
    with _scratch_folder() as folder:
        deck, raw = Path(folder, "circuit.cir"), Path(folder, "circuit.raw")
        deck.write_text(netlist, encoding="ascii")
        # -n: a user's .spiceinit must not change a result. The names are bare, since on Windows
        # the folder's path holds the user's name, with any spaces and accents.
        command = [program, "-b", "-n", "-r", raw.name, deck.name]
        status, words = _execute(command, folder, _timeout_s(netlist, steps))
        try:
            if status:
                raise ValueError(f"it ended with status {status}")
            plots = read_plots(raw.read_bytes() if raw.exists() else b"")
            # ngspice exits 0 on a run that diverged.
            if not all(np.isfinite(vector).all() for plot in plots for vector in plot.values()):
                raise ValueError("the run diverged")
        except ValueError as error:
            raise SimulationError(f"ngspice failed: {error}. It said: {words}") from None
    return plots
