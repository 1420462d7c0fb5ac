"""The examples in the docs run, and print what the docs say.

A comment before a block writes or appends it to a file. A `text` block holds lines that the last
command printed. A command's comment may give its exit status.
"""

import importlib.util
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, launch, run

import harmsim
from harmsim.cli import COMMANDS
from harmsim.solution.indices import INDICES

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
BLOCK = re.compile(r"(?ms)^(?:<!-- (write|append) (\S+) -->\n)?```(\w*)\n(.*?)^```")
WITH_EXAMPLES = [
    name for name, path in PAGES.items() if re.search("```(sh|python)", path.read_text())
]
FIRST_STEPS = ("README.md", "tutorial.md")  # their commands each get a fresh process


def words(text):
    return " ".join(text.split())


def run_line(line, folder, runner):
    program, *arguments = shlex.split(line, comments=True)
    if program == "make":  # CI runs these itself
        assert re.search(rf"(?m)^(\w+ )*{arguments[0]}( \w+)*:", (ROOT / "Makefile").read_text())
        return ""
    if program == "cp":
        return str(shutil.copy(*(folder / name for name in arguments)))
    assert program == "harmsim"
    done, status = runner(*arguments, cwd=folder), re.search(r"# exit (\d)", line)
    assert done.returncode == (int(status[1]) if status else 0), f"{line}\n{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_run(page, tmp_path):
    text, printed = PAGES[page].read_text(), ""
    for folder in ("studies", "problems"):
        shutil.copytree(ROOT / "validation" / folder, tmp_path / "validation" / folder)
    if not re.search("(?m)^harmsim init", text):
        run("init", cwd=tmp_path)
    for action, file, language, block in BLOCK.findall(text):
        if action:
            with (tmp_path / file).open(action[0]) as target:
                target.write("\n" * (action == "append") + block)
        elif language == "sh":
            for line in block.splitlines():
                printed = run_line(line, tmp_path, launch if page in FIRST_STEPS else run)
        elif language == "python":
            (tmp_path / "example.py").write_text(block)
            subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True, timeout=300)
        elif language == "text":
            for line in block.splitlines():
                assert words(line) in words(printed)
        else:
            assert not language, f"no test runs this {language} block"


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", PAGES[page].read_text()):
        assert (PAGES[page].parent / target).exists(), target
    assert page == "README.md" or f"docs/{page}" in PAGES["README.md"].read_text()


def test_the_references_name_every_command_index_and_public_name():
    commands, api = (PAGES[name].read_text() for name in ("commands.md", "api.md"))
    assert [name for name in COMMANDS if f"`harmsim {name}" not in commands] == []
    assert [name for name in INDICES if f"`{name}`" not in commands] == []
    assert [name for name in harmsim.__all__ if f"`{name}" not in api] == ["__version__"]


def test_the_margins_are_current():
    spec = importlib.util.spec_from_file_location("margins", ROOT / "validation" / "margins.py")
    spec.loader.exec_module(margins := importlib.util.module_from_spec(spec))
    for table in margins.tables():
        assert table in PAGES["margins.md"].read_text(), "run `make margins`"
