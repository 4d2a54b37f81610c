"""Imports point down, only the solver touches an engine, and an unknown kind of fact is refused."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import networkx as nx
import pytest

import reasoner
from reasoner import InvalidInput, KnowledgeBase
from reasoner.facts.table import KINDS
from reasoner.interchange import from_networkx

PACKAGE = Path(reasoner.__file__).parent
LAYERS = [
    *(
        "__main__",
        "cli",
        "plot planning interchange reference generate batch comparing old_pickles",
    ),
    *("formats", "knowledge", "queries", "language", "store", "facts", "solver", "engine"),
    "model",
    *(
        "algebra",
        "containers deadline progress extras _checked_build",
        "errors limits fingerprint caching",
    ),
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer.split()}


def imports():
    """For each module, those of the package that it imports: also late, and only for types."""
    paths = {
        ".".join(p.relative_to(PACKAGE).with_suffix("").parts): p for p in PACKAGE.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    found = {name: set() for name in paths if name != "__init__"}
    for name, targets in found.items():
        for node in ast.walk(ast.parse(paths[name].read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "reasoner":
                for alias in node.names:
                    inner = f"{node.module}.{alias.name}".removeprefix("reasoner.")
                    targets.add(inner if inner in paths else node.module.removeprefix("reasoner."))
    return found


IMPORTS = imports()
CROSSINGS = {
    (module.split(".")[0], target.split(".")[0])
    for module, targets in IMPORTS.items()
    for target in targets
    if module.split(".")[0] != target.split(".")[0]
}


def test_imports_point_down():
    assert [(a, b) for a, b in CROSSINGS if DEPTH[a] > DEPTH[b]] == []


def test_no_cached_property_has_a_lock_that_an_interrupt_could_leave_held():
    locking = re.compile(r"functools(\.| import .*)cached_property")
    users = [p.name for p in PACKAGE.rglob("*.py") if locking.search(p.read_text(encoding="utf-8"))]
    assert users == ["caching.py"]


def test_no_import_runs_in_a_circle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) >= len(IMPORTS)


def test_only_the_solver_touches_an_engine():
    assert {a for a, b in CROSSINGS if b == "engine"} == {"solver"}
    inside = tuple(
        f"solver.{name}" for name in ("problem", "engines", "methods", "strategy", "tasks")
    )
    outside = {m: t for m, t in IMPORTS.items() if not m.startswith("solver")}
    assert [m for m, targets in outside.items() if any(t.startswith(inside) for t in targets)] == []


def test_no_method_knows_the_strategy():
    below = {m: t for m, t in IMPORTS.items() if m.startswith(("solver.methods", "solver.engines"))}
    above = ("solver.strategy", "solver.solver")
    assert len(below) > 20
    assert [m for m, targets in below.items() if any(t.startswith(above) for t in targets)] == []


@pytest.mark.parametrize("op", KINDS)
def test_each_kind_has_a_method_and_examples(op):
    import inspect

    method = inspect.signature(getattr(KnowledgeBase, op))
    assert {*KINDS[op].names, "name", "source", "weight"} <= method.parameters.keys()
    assert KINDS[op].examples


def test_the_properties_of_kinds_follow_from_their_parameters():
    assert [op for op, kind in KINDS.items() if kind.has_relation] == ["relate"]
    assert [op for op, kind in KINDS.items() if kind.is_path] == [
        "exclusive",
        "either",
        "cumulative",
    ]


def test_an_unknown_kind_is_never_taken_for_another():
    kb = KnowledgeBase()
    kb.window("load", 0, 9)
    _, _, state = kb.__reduce__()
    state["facts"] = [(id, "sojourn", *rest) for id, _, *rest in state["facts"]]
    with pytest.raises(InvalidInput, match="sojourn"):
        KnowledgeBase().__setstate__(state)
    with pytest.raises(InvalidInput, match="sojourn"):
        from_networkx(nx.DiGraph([("load", "load", {"op": "sojourn"})]))


def test_no_pattern_repeats_a_group_possessively():
    """Python 3.11.0 to 3.11.4 match those wrongly. `(?>(?:x)*)` means the same."""
    sources = PACKAGE.rglob("*.py")
    possessive = re.compile(r"(?<![\\(])\)[*+?]\+")
    assert [path.name for path in sources if possessive.search(path.read_text("utf-8"))] == []
