"""The source distribution holds what its tests need, and asks for tools that can build it."""

import re
import tomllib
from pathlib import Path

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
