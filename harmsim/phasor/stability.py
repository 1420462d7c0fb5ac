"""Stability of a circuit with hybrids, from the poles of its closed loop.

The poles are the roots of 1 + Zs Yload + sum((Zs + Gk) Yk). Polynomials here are in s over the
fundamental's angular frequency, with the constant term first and candidates on leading axes.
"""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from harmsim.circuit.model import LONGEST_DELAY_US, Circuit, Controller
from harmsim.circuit.tree import Network, Part, Series, Value, is_wire

# A lossless passive mode lies on the axis, give or take rounding, and does not grow.
_MARGINAL = 1e-7
# Within 1e-4 rad of the true delay up to 9 rad. The first loss of stability is always below 2 pi.
_PADE_ORDER = 10


def _polynomial(*coefficients: Value) -> np.ndarray:
    return np.stack(np.broadcast_arrays(*coefficients), axis=-1).astype(float)


def _times(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    shape = np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
    product = np.zeros((*shape, a.shape[-1] + b.shape[-1] - 1), order="F")
    for k in range(a.shape[-1]):
        product[..., k : k + b.shape[-1]] += a[..., k, None] * b
    return product


def _plus(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    shape = np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
    total = np.zeros((*shape, max(a.shape[-1], b.shape[-1])), order="F")
    total[..., : a.shape[-1]] += a
    total[..., : b.shape[-1]] += b
    return total


@dataclass(frozen=True)
class _Ratio:
    top: np.ndarray
    bottom: np.ndarray

    def __add__(self, other: "_Ratio") -> "_Ratio":
        scale = self._bottom_scale(other)
        if scale is not None:
            # Equal branches must not repeat a root: rounding would push it off the axis.
            return _Ratio(_plus(self.top, other.top * scale), self.bottom)
        top = _plus(_times(self.top, other.bottom), _times(other.top, self.bottom))
        return _Ratio(top, _times(self.bottom, other.bottom))

    def __mul__(self, other: "_Ratio") -> "_Ratio":
        return _Ratio(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def inverse(self) -> "_Ratio":
        return _Ratio(self.bottom, self.top)

    def _bottom_scale(self, other: "_Ratio") -> np.ndarray | None:
        if self.bottom.shape[-1] != other.bottom.shape[-1]:
            return None
        scale = self.bottom.sum(axis=-1, keepdims=True) / other.bottom.sum(axis=-1, keepdims=True)
        same = np.abs(self.bottom - other.bottom * scale) <= 1e-12 * np.abs(self.bottom)
        return scale if same.all() else None


def _constant(value: Value) -> _Ratio:
    return _Ratio(_polynomial(value), _polynomial(1.0))


def _total(terms: list[_Ratio]) -> _Ratio:
    """The sum, with terms of one denominator joined first."""
    groups: list[_Ratio] = []
    for term in terms:
        twin = next((k for k, g in enumerate(groups) if g._bottom_scale(term) is not None), None)
        if twin is None:
            groups.append(term)
        else:
            groups[twin] += term
    return reduce(_Ratio.__add__, groups)


def _impedance(network: Network, omega_rad_s: Value) -> _Ratio:
    if is_wire(network):
        return _constant(0.0)
    if isinstance(network, Part):
        if network.kind == "R":
            return _constant(network.value_si)
        if network.kind == "L":
            return _Ratio(_polynomial(0.0, omega_rad_s * network.value_si), _polynomial(1.0))
        return _Ratio(_polynomial(1 / (omega_rad_s * network.value_si)), _polynomial(0.0, 1.0))
    members = [_impedance(member, omega_rad_s) for member in network.members]
    if isinstance(network, Series):
        return _total(members)
    return _total([member.inverse() for member in members]).inverse()


def _gain(controller: Controller, frequency_hz: Value) -> _Ratio:
    """The ideal hybrid's gain is G for every transient: it drops only the steady fundamental."""
    gain = _constant(controller.gain_ohm)
    if controller.notch_hz is None:
        return gain
    gain *= _Ratio(_polynomial(1, 0, 1), _polynomial(1, controller.notch_hz / frequency_hz, 1))
    if np.any(controller.delay_us):
        delay_rad, n = 2e-6 * np.pi * frequency_hz * controller.delay_us, _PADE_ORDER
        lag = _polynomial(
            *(math.comb(n, k) / math.perm(2 * n, k) * delay_rad**k for k in range(n + 1))
        )
        gain *= _Ratio(lag * (-1.0) ** np.arange(n + 1), lag)
    return gain


def characteristic(circuit: Circuit) -> np.ndarray:
    """The polynomial whose roots are the poles, without those at zero."""
    plant = circuit.plant
    omega = plant.omega_rad_s
    supply = _impedance(plant.supply, omega)
    passive = [_impedance(plant.load, omega).inverse()] if plant.load else []
    terms = [_constant(1.0)]
    for branch in circuit.branches:
        admittance = _impedance(branch.network, omega).inverse()
        if branch.controller:
            terms.append((supply + _gain(branch.controller, plant.frequency_hz)) * admittance)
        else:
            passive.append(admittance)
    polynomial = _total([*terms, *(supply * admittance for admittance in passive)]).top
    used = np.flatnonzero(polynomial.reshape(-1, polynomial.shape[-1]).any(axis=0))
    return polynomial[..., used[0] : used[-1] + 1]


def _surely_stable(polynomial: np.ndarray) -> np.ndarray:
    """Routh's test, which spares most stable candidates the eigenvalues."""
    upper, lower = list(polynomial.T[0::2]), list(polynomial.T[1::2])
    holds = upper[0] > 0
    while lower:
        holds &= lower[0] > 0
        ratio = upper[0] / lower[0]
        padded = [*lower[1:], 0.0]
        upper, lower = lower, [a - ratio * b for a, b in zip(upper[1:], padded, strict=False)]
    return holds


def _inverse_poles(polynomial: np.ndarray) -> np.ndarray:
    """1 / pole, so that a candidate of lower degree (a zero reactor) has roots at 0, not inf."""
    degree = polynomial.shape[-1] - 1
    companion = np.zeros((len(polynomial), degree, degree))
    companion[:, 0, :] = -polynomial[:, 1:] / polynomial[:, :1]
    companion[:, np.arange(1, degree), np.arange(degree - 1)] = 1
    return np.linalg.eigvals(companion)


def growth(circuit: Circuit) -> Value:
    """Re(p) / |p| of the fastest-growing pole; 0 when stable, 1 for a candidate with no circuit."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        polynomial = characteristic(circuit)
        rows = polynomial.reshape(-1, polynomial.shape[-1])
        usable = np.isfinite(rows / rows[:, :1]).all(axis=-1)
        worst = np.where(usable, 0.0, 1.0)
        doubtful = usable & ~_surely_stable(rows)
        if doubtful.any() and rows.shape[-1] > 1:
            roots = _inverse_poles(rows[doubtful])
            worst[doubtful] = np.where(roots != 0, roots.real / np.abs(roots), 0.0).max(axis=-1)
    return np.where(worst > _MARGINAL, worst, 0.0).reshape(polynomial.shape[:-1])[()]


def with_delay(circuit: Circuit, delay_us: Value) -> Circuit:
    """The circuit with this delay in every controller that has a notch."""
    return replace(
        circuit,
        branches=tuple(
            replace(branch, controller=replace(branch.controller, delay_us=delay_us))
            if branch.controller and branch.controller.notch_hz is not None
            else branch
            for branch in circuit.branches
        ),
    )


def max_delay_us(circuit: Circuit) -> float:
    """The delay up to which the loop stays stable: 0 if it never is, inf if it always is."""
    if growth(with_delay(circuit, 0.0)):
        return 0.0
    delays_us = np.concatenate([[0.0], np.geomspace(0.01, LONGEST_DELAY_US, 600)])
    for _ in range(4):
        unstable = np.flatnonzero(growth(with_delay(circuit, delays_us[1:])))
        if not unstable.size:
            return math.inf if delays_us[-1] == LONGEST_DELAY_US else float(delays_us[-1])
        delays_us = np.linspace(delays_us[unstable[0]], delays_us[unstable[0] + 1], 21)
    return float(delays_us[0])
