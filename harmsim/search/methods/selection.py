"""Selection that more than one method uses."""

import numpy as np


def roulette(rng: np.random.Generator, merit: np.ndarray, count: int) -> np.ndarray:
    """Spins of a wheel whose slots go by rank, since a merit has no natural zero or scale."""
    slots = np.cumsum(1 / np.sqrt(np.arange(1, len(merit) + 1)))
    return merit.argsort(kind="stable")[np.searchsorted(slots, slots[-1] * rng.random(count))]
