"""The examples in the README and the docs run, and their links lead somewhere."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import reasoner
from reasoner import limits
from reasoner.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(text):
    found = [page for page in PAGES if text in page.read_text(encoding="utf-8")]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.fixture
def scenarios(tmp_path):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")


@pytest.mark.usefixtures("scenarios")
@pages_with("```pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {name: getattr(reasoner, name) for name in reasoner.__all__} | {"reasoner": reasoner}
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted and not outcome.failed


@pages_with("```tkb")
def test_script_examples(page):
    for script in blocks(page, "tkb"):
        result = CliRunner().invoke(main, ["run", "-"], input=script)
        assert result.exit_code == 0, result.output


@pytest.mark.usefixtures("scenarios")
@pages_with("```console\n$ cat ")
def test_console_examples(page, tmp_path):
    """Each command runs in a real shell. `cat` of a file that is not there yet makes it."""
    program = f'reasoner() {{ {shlex.quote(sys.executable)} -m reasoner "$@"; }}'
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    steps = re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")))
    assert steps
    for command, shown in steps:
        if command.startswith("cat ") and not (file := tmp_path / command[4:]).exists():
            file.write_text(shown, encoding="utf-8")
            continue
        done = subprocess.run(
            ["sh", "-c", f"{program}; exec 2>&1; {command}"],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            timeout=120,
            check=False,
        )
        assert doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS), done


@pages_with("](")
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_limit_is_stated():
    page = (ROOT / "docs" / "guarantees.md").read_text(encoding="utf-8")
    values = {name: value for name, value in vars(limits).items() if name.isupper()}
    assert [name for name, value in values.items() if f"| {value:,} |" not in page] == []
