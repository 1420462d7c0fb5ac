"""Rewrites netlists/ from the published studies. A test fails while they are out of date."""

from pathlib import Path

import harmsim
from harmsim.suite.published import recorded_violations

STUDIES = Path(__file__).parent / "studies"

for stem, design in recorded_violations(STUDIES):
    target = STUDIES.parents[1] / "netlists" / f"{stem}.{design}.cir"
    target.write_text(harmsim.netlist(STUDIES / f"{stem}.toml", design), encoding="ascii")
