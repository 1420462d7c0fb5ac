"""Typical spectra of rectifier loads, for when nothing has been measured."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from harmsim.measured.spectrum import Harmonic, Spectrum

# Order, percent, and degrees from the supply's phase voltage. They are ngspice's Fourier table
# of tests/measured/drive.cir, and a test computes them again.
# fmt: off
_NO_CHOKE = (
    (1, 100.0, -13.6), (5, 65.63, 109.8), (7, 41.20, -102.6), (11, 8.91, -36.6),
    (13, 7.85, 58.8), (17, 4.50, 122.8), (19, 3.23, -138.5), (23, 2.66, -87.8),
    (25, 1.91, 20.4), (29, 1.69, 60.1), (31, 1.33, 173.8), (35, 1.12, -151.2),
    (37, 0.99, -36.3), (41, 0.77, -0.6), (43, 0.75, 112.0), (47, 0.56, 151.9),
    (49, 0.57, -99.7),
)
_CHOKE_3_PCT = (
    (1, 100.0, -14.4), (5, 33.89, 97.1), (7, 10.67, -174.7), (11, 6.89, -135.0),
    (13, 3.37, -100.6), (17, 2.77, -28.1), (19, 1.98, -8.1), (23, 1.30, 67.7),
    (25, 1.22, 90.3), (29, 0.74, 152.2), (31, 0.74, -174.6), (35, 0.54, -124.2),
    (37, 0.47, -87.4), (41, 0.43, -33.5), (43, 0.35, -3.7), (47, 0.33, 59.8),
    (49, 0.30, 84.8),
)
_CHOKE_5_PCT = (
    (1, 100.0, -16.1), (5, 28.98, 88.9), (7, 8.14, 146.1), (11, 5.75, -166.6),
    (13, 3.38, -152.2), (17, 1.96, -87.8), (19, 1.76, -72.6), (23, 0.95, -29.9),
    (25, 0.88, -0.9), (29, 0.69, 33.4), (31, 0.55, 57.6), (35, 0.49, 105.4),
    (37, 0.43, 122.4), (41, 0.33, 171.2), (43, 0.32, -167.2), (47, 0.25, -128.5),
    (49, 0.23, -103.0),
)
# fmt: on
_DRIVE = (
    "Computed with ngspice, not measured: a 100 kW diode bridge with 10 mF on its DC bus, at full "
    "load on a balanced 480 V, 60 Hz supply of 1% reactance."
)
_TYPICAL = "A real load differs with its supply and its loading. Use a measurement where you can."


def _spectrum(what: str, origin: str, rows: Iterable[tuple[int, float, float]]) -> Spectrum:
    harmonics = tuple(Harmonic(*row) for row in rows)
    return Spectrum(harmonics, None, (f"Built in: {what}.", origin, _TYPICAL))


BUILT_IN: Mapping[str, Spectrum] = MappingProxyType(
    {
        "six-pulse": _spectrum("a six-pulse drive with no choke", _DRIVE, _NO_CHOKE),
        "six-pulse-choke": _spectrum(
            "a six-pulse drive with a 3% line choke", _DRIVE, _CHOKE_3_PCT
        ),
        "six-pulse-choke-5": _spectrum(
            "a six-pulse drive with a 5% line choke", _DRIVE, _CHOKE_5_PCT
        ),
        "six-pulse-ideal": _spectrum(
            "a six-pulse bridge with a smooth DC current and no overlap",
            "The Fourier series of 120 degree blocks of current: 1/h at orders 6k ± 1, up to 49.",
            (
                (h, 100 / h, 0.0 if h % 12 in (1, 11) else 180.0)
                for h in range(1, 50)
                if h % 6 in (1, 5)
            ),
        ),
        "twelve-pulse": _spectrum(
            "a twelve-pulse drive, as two equal bridges 30 degrees apart, each behind 3% more "
            "reactance, in which orders 5, 7, 17, 19 and so on cancel fully",
            f"{_DRIVE} Its orders 12k ± 1 are kept.",
            (row for row in _CHOKE_3_PCT if row[0] % 12 in (1, 11)),
        ),
    }
)
