"""The `harmsim` command. Each subcommand's module has `add_arguments` and `run`."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from harmsim.errors import HarmsimError
from harmsim.version import __version__

COMMANDS = {
    "init": "write a commented study that runs as it is",
    "validate": "solve on phasors, simulate in ngspice, compare the two, and judge the limits",
    "solve": "solve on phasors and judge the limits; needs no ngspice",
    "design": "search for the best values of the free parameters, then validate them",
    "sweep": "move one parameter through a range",
    "pareto": "find the best trade between two indices",
    "tolerance": "find the worst case over the parts' and the supply's tolerances",
    "energize": "close the discharged filter onto the running plant",
    "rectifier": "simulate a real six-pulse bridge in place of the current sources",
    "spectrum": "read the harmonics of a table or a recording",
    "netlist": "print a netlist that `ngspice -b` runs alone",
    "opendss": "solve a passive study in OpenDSS, and compare",
    "suite": "prove every published design, and solve the papers' problems",
}
_EXIT_STATUS = (
    "exit status: 0 all is well; 1 a design breaks a limit, is unstable, or none is feasible; "
    "2 bad input; 3 the domains disagree, or the simulator is missing or failed"
)


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="harmsim",
        description="Design power-system harmonic filters on phasors, and prove them in ngspice.",
        epilog=_EXIT_STATUS,
    )
    parser.add_argument("--version", action="version", version=f"harmsim {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, job in COMMANDS.items():
        command = commands.add_parser(name, help=job, description=job, epilog=_EXIT_STATUS)
        if name in arguments[:1]:  # only the one in use is imported
            module = import_module(f"harmsim.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(arguments or ["--help"])


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small, and BLAS's own threads would only fight ngspice for the cores.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them slows the start
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    # Being told to stop cleans up as Ctrl-C does.
    stops = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    handlers = {
        n: signal.signal(n, signal.default_int_handler)
        for n in stops
        if signal.getsignal(n) == signal.SIG_DFL
    }
    try:
        gc.disable()  # imports make many objects and no garbage
        options = _parse(sys.argv[1:] if arguments is None else arguments)
        gc.freeze()
        gc.enable()
        status: int = options.run(options)
        sys.stdout.flush()
        return status
    except HarmsimError as error:
        print(f"harmsim: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("harmsim: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        gc.enable()
        for number, handler in handlers.items():
            signal.signal(number, handler)
