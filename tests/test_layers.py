"""Data flows one way, and the two domains know nothing of each other."""

import ast
import pkgutil
import subprocess
import sys

import pytest
from helpers import ROOT

import harmsim

MAY_IMPORT = {
    "circuit": set(),
    "solution": {"circuit"},
    "phasor": {"circuit", "solution"},
    "spice": {"circuit", "solution"},
    "limits": {"circuit", "solution"},
    "opendss": {"circuit", "solution"},
    "measured": set(),
    "study": {"circuit", "solution", "limits", "measured"},
    "doubts": {"circuit", "solution", "limits", "study", "phasor"},
    "search": {"circuit", "solution", "limits", "study", "phasor", "doubts"},
}
MAY_IMPORT["suggestions"] = set(MAY_IMPORT)
MAY_IMPORT["results"] = set(MAY_IMPORT)
MAY_IMPORT["batch"] = set(MAY_IMPORT)
MAY_IMPORT["checks"] = set(MAY_IMPORT)
MAY_IMPORT["reports"] = set(MAY_IMPORT)
MAY_IMPORT["suite"] = set(MAY_IMPORT)
MAY_IMPORT["surveys"] = {"limits", "measured", "study", "reports"}
MAY_IMPORT["imported"] = {"circuit", "study", "phasor"}
EVERYWHERE = {"crew", "errors", "text", "textfile", "version"}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_go_one_way(package):
    imported = set()
    for path in (ROOT / "harmsim" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0
                imported |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
    ours = {name.split(".")[1] for name in imported if name.startswith("harmsim.")}
    assert ours <= MAY_IMPORT[package] | EVERYWHERE | {package}


def test_the_time_domain_loads_no_phasor_code():
    script = "import sys, harmsim.spice.simulate; print([m for m in sys.modules if 'phasor' in m])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_no_submodule_shadows_a_public_name():
    submodules = {module.name for module in pkgutil.iter_modules(harmsim.__path__)}
    assert "reports" in submodules
    assert not submodules & set(harmsim.__all__)
