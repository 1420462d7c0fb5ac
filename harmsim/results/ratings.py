"""A capacitor's rating: its kvar, and the keys that must change to raise it."""

from collections.abc import Callable

from harmsim.circuit.elements import Branch, Rating
from harmsim.circuit.units import Value
from harmsim.text import rounded_up

_ROUNDED_KVAR = 1 + 1e-4  # room for the last digit of the nameplate's kvar


def kvar_at(rating: Rating, line_kv: Value | None) -> float:
    """Of three phases. With no voltage it is zero."""
    return float(1000 * (line_kv or 0) ** 2 * rating.susceptance_s)


def rating_keys(branch: Branch, needed_kv: Callable[[str], float]) -> str:
    """Words such as "In branch 1, write rated_kv = 0.66". The capacitance stays as it is."""
    rated_kv = {}
    for name, rating in branch.ratings.items():
        given_kv, least_kv = float(rating.rated_kv or 0), needed_kv(f"{branch.label}.{name}")
        if given_kv or least_kv:
            rated_kv[name] = (
                given_kv if given_kv >= least_kv else rounded_up(least_kv * _ROUNDED_KVAR)
            )
    listed = ", ".join(f"{name} = {kv:g}" for name, kv in rated_kv.items())
    keys = f"rated_kv = {rated_kv['C1']:g}" if len(rated_kv) == 1 else f"rated_kv = {{ {listed} }}"
    if (first := branch.ratings["C1"]).sets_size:
        keys += f" and nameplate_kvar = {kvar_at(first, rated_kv['C1']):.6g}"
    owner = f"branch {branch.label}" if branch.has_new_capacitors else f"bank {branch.name!r}"
    return f"In {owner}, write {keys}."
