"""The default: differential evolution on separate islands, then a polish of their champions.

A batch costs little more than one candidate, so all islands breed at once. They never mix, and
so settle in different valleys where one population would settle in the widest. A catalog that
the budget covers is simply tried in full.
"""

import math

import numpy as np

from harmsim.search.polish import descend, polish
from harmsim.search.trial import Trial

_MOST_ISLANDS, _MOST_POLISHED = 28, 6
_MOST_WALKED = 2  # along catalog values, which takes many polishes each
_EVOLUTION_SHARE = 0.9  # of the budget; the polish has the rest
_GREEDIEST_SHARE = 0.3  # of an island, toward which its members move
_WIDEST_RATIO = 100.0
_GRID_BATCH = 20_000


def _island_size(dimensions: int) -> int:
    return min(16 + 4 * dimensions, 64)


def _generations(dimensions: int) -> int:
    return 15 + 25 * dimensions


def budget(dimensions: int) -> int:
    evolution = _MOST_ISLANDS * _island_size(dimensions) * _generations(dimensions)
    return min(math.ceil(evolution / _EVOLUTION_SHARE), 1_000_000)


def _points(trial: Trial, unit: np.ndarray) -> np.ndarray:
    """Unit coordinates, spread geometrically over a wide range: sizes matter by their ratio."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(trial.problem.discrete, 1.0, trial.high / trial.low)
    bend = np.log(ratio.clip(1 + 1e-6, _WIDEST_RATIO))
    points = trial.low + (trial.high - trial.low) * (np.expm1(bend * unit) / np.expm1(bend))
    return points.reshape(-1, len(trial.low)).clip(trial.low, trial.high)


def _offspring(rng: np.random.Generator, unit: np.ndarray, merit: np.ndarray) -> np.ndarray:
    """DE/current-to-pbest/1/bin, with its two constants drawn afresh for each child."""
    islands, size, dimensions = unit.shape
    home = np.arange(islands)[:, None]
    leaders = merit.argsort(axis=1)[
        home, rng.integers(0, math.ceil(_GREEDIEST_SHARE * size), merit.shape)
    ]
    first = rng.integers(0, size, merit.shape)
    second = (first + rng.integers(1, size, merit.shape)) % size
    reach = rng.uniform(0.4, 1.0, (islands, size, 1))
    mutant = unit + reach * (unit[home, leaders] - unit + unit[home, first] - unit[home, second])
    crossed = rng.random(unit.shape) < rng.uniform(0.5, 1.0, (islands, size, 1))
    crossed |= np.arange(dimensions) == rng.integers(0, dimensions, (islands, size, 1))
    # Halfway to a bound that it would cross: optima often lie there, but clipping breeds clones.
    mutant = np.where(mutant < 0, unit / 2, np.where(mutant > 1, (1 + unit) / 2, mutant))
    return np.where(crossed, mutant, unit)


def _evolve(trial: Trial, islands: int, size: int, generations: int) -> np.ndarray:
    """Each island's best point, the best first."""
    unit = trial.rng.random((islands, size, len(trial.low)))
    merit = trial.score(_points(trial, unit)).merit.reshape(islands, size)
    for _ in range(generations - 1):
        children = _offspring(trial.rng, unit, merit)
        child_merit = trial.score(_points(trial, children)).merit.reshape(islands, size)
        wins = child_merit <= merit
        unit[wins], merit[wins] = children[wins], child_merit[wins]
    champions = unit[np.arange(islands), merit.argmin(axis=1)]
    return champions[merit.min(axis=1).argsort()]


def _try_all(trial: Trial, counts: list[int]) -> None:
    for start in range(0, math.prod(counts), _GRID_BATCH):
        places = np.arange(start, min(start + _GRID_BATCH, math.prod(counts)))
        trial.score(np.array(np.unravel_index(places, counts), dtype=float).T)


def run(trial: Trial) -> None:
    counts = [free.count or 0 for free in trial.problem.free.values()]
    if 0 < math.prod(counts) <= trial.budget:
        _try_all(trial, counts)
        return
    dimensions = len(counts)
    size, generations = _island_size(dimensions), _generations(dimensions)
    while True:
        allowed = _EVOLUTION_SHARE * trial.remaining
        islands = int(np.clip(allowed / (size * generations) + 1e-6, 1, _MOST_ISLANDS))
        champions = _evolve(
            trial, islands, size, int(np.clip(allowed / (size * islands), 1, generations))
        )
        polished = champions[:0]
        for champion in champions:
            is_new = (np.abs(polished - champion).max(axis=1) > 0.03).all()
            if is_new and len(polished) < _MOST_POLISHED:
                polished = np.vstack([polished, champion])
                improve = descend if len(polished) <= _MOST_WALKED else polish
                improve(trial, _points(trial, champion)[0])
        if trial.remaining < trial.budget * (1 - _EVOLUTION_SHARE):
            return
