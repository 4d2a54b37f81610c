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


@pytest.mark.usefixtures("scenarios")
def test_the_readmes_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (commands,) = blocks(ROOT / "README.md", "sh")
    for command in commands.splitlines():
        result = CliRunner().invoke(main, shlex.split(command, comments=True)[1:], input="")
        assert result.exit_code == ("inconsistent" in command), result.output


def anchors(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pages_with("](")
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    manual = (ROOT / "README.md").read_text(encoding="utf-8").partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in manual] == []


def test_every_method_is_in_the_python_reference():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = [name for name in dir(reasoner.KnowledgeBase) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", page)] == []


def test_every_limit_is_stated():
    page = (ROOT / "docs" / "guarantees.md").read_text(encoding="utf-8")
    values = {name: value for name, value in vars(limits).items() if name.isupper()}
    assert [name for name, value in values.items() if f"| {value:,} |" not in page] == []
