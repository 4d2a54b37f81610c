import sys

import pytest

from reasoner import MissingExtra
from reasoner.extras import require


@pytest.mark.parametrize(
    ("module", "extra", "command"),
    [
        ("matplotlib.figure", "plot", 'pip install ".[plot]"'),
        ("rdflib", "rdf", 'pip install ".[rdf]"'),
        ("pandas", None, "pip install pandas"),
    ],
)
def test_a_missing_package_names_its_install_command(monkeypatch, module, extra, command):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtra) as caught:
        require(module, extra)
    assert command in str(caught.value)
