"""Many hill climbs in the unit cube at once, by projected BFGS.

A box of tolerances has a hundred quantities to maximize. scipy would climb them one after
another, and pay for a whole batch at every step of each.
"""

from collections.abc import Callable

import numpy as np

# From some climbs' numbers and their points (climb, point, axis), to the heights (climb, point).
Heights = Callable[[np.ndarray, np.ndarray], np.ndarray]

_DIFFERENCE, _MOST_STEPS = 1e-7, 80
_STRIDES = 4.0 ** np.arange(2, -7, -1)  # all tried at once, in place of a line search
_STALLED, _MOST_STALLS = 1e-6, 3  # a gain below this share of the height, so many times running


def _height_and_slope(
    heights: Heights, rows: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    nudges = np.where(points < 0.5, _DIFFERENCE, -_DIFFERENCE)
    moves = np.eye(points.shape[1] + 1, points.shape[1], -1) * nudges[:, None]
    found = heights(rows, points[:, None] + moves)
    return found[:, 0], np.nan_to_num((found[:, 1:] - found[:, :1]) / nudges, posinf=0, neginf=0)


def _direction(curvature: np.ndarray, slope: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The Newton step, with the axes that press against a wall held there."""
    held = ((points <= 0) & (slope < 0)) | ((points >= 1) & (slope > 0))
    for _ in range(3):
        free = ~held
        system = np.where(free[:, :, None] & free[:, None, :], curvature, np.eye(points.shape[1]))
        step = np.linalg.solve(system, (slope * free)[..., None])[..., 0]
        held = held | ((points <= 0) & (step < 0)) | ((points >= 1) & (step > 0))
    return step


def _learned(curvature: np.ndarray, moved: np.ndarray, flattened: np.ndarray) -> np.ndarray:
    """The BFGS update with Powell's damping, which keeps it definite where the hill is convex."""
    expected = np.einsum("kij,kj->ki", curvature, moved)
    planned, seen = ((x * moved).sum(axis=1) for x in (expected, flattened))
    trust = np.where(seen < 0.2 * planned, 0.8 * planned / (planned - seen), 1.0)[:, None]
    flattened = trust * flattened + (1 - trust) * expected
    update = (
        flattened[:, :, None] * flattened[:, None] / (flattened * moved).sum(axis=1)[:, None, None]
    )
    update -= expected[:, :, None] * expected[:, None] / planned[:, None, None]
    learned = curvature + np.where(np.isfinite(update).all(axis=(1, 2), keepdims=True), update, 0)
    floor = 1e-12 * np.trace(learned, axis1=1, axis2=2)
    return learned + floor[:, None, None] * np.eye(moved.shape[1])


def climbed(heights: Heights, points: np.ndarray) -> np.ndarray:
    """Each point moved uphill, until it stalls."""
    tops, rows, stalls = points.copy(), np.arange(len(points)), np.zeros(len(points))
    with np.errstate(all="ignore"):
        height, slope = _height_and_slope(heights, rows, points)
        curvature = (np.linalg.norm(slope, axis=1) + 1e-30)[:, None, None] * np.eye(points.shape[1])
        for _ in range(_MOST_STEPS):
            step = _direction(curvature, slope, points)
            tried = (points[:, None] + _STRIDES[:, None] * np.nan_to_num(step)[:, None]).clip(0, 1)
            found = heights(rows, tried)
            gain, ahead = (
                found.max(axis=1) - height,
                tried[np.arange(len(rows)), found.argmax(axis=1)],
            )
            tops[rows[gain > 0]] = ahead[gain > 0]
            stalls = np.where(gain > _STALLED * np.abs(height), 0, stalls + 1)
            going = (gain > 0) & (stalls < _MOST_STALLS)
            if not going.any():
                break
            rows, ahead, stalls = rows[going], ahead[going], stalls[going]
            height, new_slope = _height_and_slope(heights, rows, ahead)
            curvature = _learned(curvature[going], ahead - points[going], slope[going] - new_slope)
            points, slope = ahead, new_slope
    return tops
