"""An installed harmsim works outside the checkout. Its dependencies are this environment's."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
DATA = "harmsim/suite/data"


def repository(folder):
    """The working tree as a repository of its own, since it may hold changes."""
    for name in ("harmsim", "validation/studies", "validation/plants", "validation/problems"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = [
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "Package"]):
        subprocess.run([*git, *arguments], cwd=folder, check=True)
    return folder


def install(package, site, *options):
    alone = "--no-deps", "--no-build-isolation", "--target", site
    subprocess.run([*PIP, "install", *alone, *options, package], check=True)
    return site


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    """Installed from a wheel, and from git."""
    home = tmp_path_factory.mktemp("packaging")
    source = repository(home / "source")
    subprocess.run(
        [*PIP, "wheel", "--no-deps", "--no-build-isolation", "-w", home, source], check=True
    )
    (wheel,) = home.glob("*.whl")
    from_git = install(f"git+{source.as_uri()}", home / "git", "--no-compile")
    shutil.rmtree(source)
    return install(wheel, home / "wheel"), from_git


def test_git_installs_the_same_files_as_the_wheel(sites):
    for folder in ("harmsim", "bin"):
        from_wheel, from_git = (contents(site / folder) for site in sites)
        assert from_git == from_wheel != {}


@pytest.mark.parametrize("folder", ["studies", "plants", "problems"])
def test_the_suites_files_are_installed_whole(sites, folder):
    assert contents(sites[0] / DATA / folder) == contents(ROOT / "validation" / folder) != {}


def test_an_installed_copy_runs_init_validate_and_the_suite(sites, tmp_path):
    site = shutil.copytree(sites[0], tmp_path / "site")

    def installed(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, text=True
        )

    assert installed("-c", "import harmsim; print(harmsim.__file__)").startswith(str(site))
    installed(site / "bin" / "harmsim", "init")
    installed(site / "bin" / "harmsim", "validate", "study.toml", "--out", "results")
    assert "Meets IEEE 519" in (tmp_path / "results" / "study" / "report.html").read_text()
    # `make validate` proves the plants and solves every problem, which is slow.
    shutil.rmtree(site / DATA / "plants")
    for problem in list((site / DATA / "problems").glob("*.toml")):
        if problem.stem != "hybrid-1":
            problem.unlink()
    suite = installed(site / "bin" / "harmsim", "suite")
    assert "297 printed values" in suite
    assert "min-pollution" in suite
