"""The source distribution holds what its tests need, and asks for tools that can build it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MANIFEST = ROOT / "MANIFEST.in"


@pytest.mark.skipif(not MANIFEST.exists(), reason="the tests lie apart from the sources")
def test_every_folder_that_the_tests_import_is_shipped():
    tests = "\n".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py"))
    imported = set(re.findall(r"(?m)^\s*(?:from|import) (\w+)", tests))
    folders = {name for name in imported if (ROOT / name).is_dir()} - {"reasoner"}
    assert folders <= set(re.findall(r"(?m)^graft (\S+)", MANIFEST.read_text(encoding="utf-8")))
