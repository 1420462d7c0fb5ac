"""Windows of whole cycles that follow the actual frequency, and their average."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from harmsim.measured.fit import Fit, fit, reach, refined, searched
from harmsim.measured.recording import Floats

_MOST_DRIFT = 0.1
_IDLE = 0.02  # of the largest window's rms


@dataclass(frozen=True)
class Window:
    start: int
    count: int
    cycles: int
    fit: Fit

    @property
    def power(self) -> float:
        """The mean square of the fundamental and its harmonics."""
        return float(np.sum(np.abs(self.fit.phasors[1:]) ** 2))


def _whole_cycles(count: int, frequency: float) -> int:
    return math.floor(count * frequency + 0.02)


def one_window(values: Floats, frequency: float, orders: int) -> Window:
    """All the whole cycles, at a frequency that is already known."""
    cycles = _whole_cycles(len(values), frequency)
    part = values[: math.ceil(cycles / frequency - 0.01)]
    orders = min(orders, reach(frequency, len(part)))
    return Window(0, len(part), cycles, fit(part, frequency, orders))


def locked_windows(values: Floats, frequency: float, cycles: int, orders: int) -> Iterator[Window]:
    """Windows of `cycles` cycles. The last also takes the whole cycles that remain."""
    start, now, is_locked = 0, frequency, False
    while (left := _whole_cycles(len(values) - start, now)) >= (cycles if start else 1):
        taken = cycles if left >= 2 * cycles else left
        part = values[start : start + math.ceil(taken / now - 0.01)]
        # One cycle alone does not show its length.
        seen = part if taken > 1 else values
        fitted = max(1, min(orders, reach(now, len(part))))
        if not is_locked and left >= 2 * cycles:
            now = searched(seen, frequency, 0.03 * frequency, 15).frequency
            fitted = max(1, min(orders, reach(now, len(part))))
        found = refined(seen, now, fitted)
        is_locked = abs(found.frequency / frequency - 1) < _MOST_DRIFT
        now = found.frequency if is_locked else frequency
        if not is_locked or seen is not part or reach(now, len(part)) < fitted:
            found = fit(part, now, max(1, min(fitted, reach(now, len(part)))))
        window = Window(start, len(part), taken, found)
        is_locked = is_locked and found.residual < window.power
        yield window
        start += round(taken / now)


def unexplained(windows: Sequence[Window]) -> float:
    """The share of the rms that is no harmonic."""
    left = sum(max(window.fit.residual, 0) * window.count for window in windows)
    held = sum(window.power * window.count for window in windows)
    return math.sqrt(left / (left + held)) if left else 0.0


def refitted(values: Floats, windows: Sequence[Window]) -> list[Window]:
    """Another signal in the same windows, at the same frequencies."""
    return [
        replace(w, fit=fit(values[w.start :][: w.count], w.fit.frequency, len(w.fit.phasors) - 1))
        for w in windows
    ]


def live(windows: Sequence[Window]) -> list[Window]:
    """Those in which the load runs."""
    most = max(window.power for window in windows)
    return [window for window in windows if window.power >= _IDLE**2 * most]


def average(windows: Sequence[Window]) -> NDArray[np.complex128]:
    """Sizes as the rms over the windows; angles as the mean, seen from each one's fundamental."""
    known = min(len(window.fit.phasors) for window in windows)
    phasors = np.array([window.fit.phasors[:known] for window in windows])
    weights = [window.count for window in windows]
    turns = np.angle(phasors[:, 1]) - np.angle(phasors[0, 1])
    aligned = phasors * np.exp(-1j * np.outer(turns, np.arange(known)))
    mean = np.average(aligned, axis=0, weights=weights)
    sizes = np.sqrt(np.average(np.abs(phasors) ** 2, axis=0, weights=weights))
    sizes[0] = abs(mean[0])
    return sizes * np.exp(1j * np.angle(mean))
