"""The source distribution holds what its tests need, and asks for tools that can build it."""

import re
import runpy
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
MANIFEST = ROOT / "MANIFEST.in"

pytestmark = pytest.mark.skipif(not MANIFEST.exists(), reason="the sources are absent")


def test_every_folder_that_the_tests_import_is_shipped():
    tests = "\n".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py"))
    imported = set(re.findall(r"(?m)^\s*(?:from|import) (\w+)", tests))
    folders = {name for name in imported if (ROOT / name).is_dir()} - {"reasoner"}
    assert folders <= set(re.findall(r"(?m)^graft (\S+)", MANIFEST.read_text(encoding="utf-8")))


def test_the_build_refuses_a_cython_that_cannot_translate_the_engine():
    """Before 3.2, Cython rejects `bool | None` as the result of a compiled method."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    floor = re.search(r"Cython>=(\d+)\.(\d+)", " ".join(project["build-system"]["requires"]))
    assert floor and tuple(map(int, floor.groups())) >= (3, 2)


def lowest_versions():
    return SimpleNamespace(**runpy.run_path(str(ROOT / "scripts" / "lowest_versions.py")))


PROJECT = """
[project]
name = "plan"
dependencies = ["click>=8.2", "python-sat>=1.8.dev14", "tzdata"]
[project.optional-dependencies]
plot = ["bokeh>=3.5"]
test = ["plan[plot]", "click", "pytest"]
lint = ["ruff"]
"""


def test_every_lower_bound_is_pinned():
    script = lowest_versions()
    pins = script.pins(script.lower_bounds(PROJECT))
    assert pins == ["click==8.2", "python-sat==1.8.dev14", "tzdata", "bokeh==3.5", "pytest"]
    with pytest.raises(ValueError, match=r"bokeh~=3\.5"):
        script.lower_bounds(PROJECT.replace("bokeh>=", "bokeh~="))


def test_a_version_that_is_not_the_lower_bound_is_found():
    mismatches, installed = lowest_versions().mismatches, pytest.__version__
    assert mismatches({"pytest": f"{installed}.0", "click": None}) == []
    assert mismatches({"pytest": "1.0", "not-there": "2"}) == [
        f"pytest is at {installed}, and its lower bound is 1.0",
        "not-there is not installed",
    ]
