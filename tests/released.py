"""What a release shows of itself. Run in a checkout of that release, it writes the fixtures:

PYTHONPATH=/path/to/release python tests/released.py tests/fixtures/release-1
"""

import inspect
import json
import pickle
import sys
from importlib import import_module
from pathlib import Path

import click
from click.testing import CliRunner
from stored_facts import SAMPLES

import reasoner
from reasoner import KnowledgeBase, Ranges, Relation, end
from reasoner.cli.main import main
from reasoner.planning import SimpleTemporalNetwork

MODULES = ["", ".generate", ".interchange", ".planning", ".plot", ".reference"]
SUFFIXES = ["tkb", "csv", "tsv", "jsonl"]
# Words that later releases give a meaning, used here as the names that they were.
SCRIPT = """\
exclusive before either
either meets period
describe during period
times: undo - earliest in [1, 2]
earliest = 4
latest < undo
interval label limit where
? relation exclusive period
? when undo
? match ?x before|meets ?y, ?y contains describe
? find before period
? why exclusive before period
? solve
watch label limit
label meets limit
push
period before exclusive
? conflict
? repair
pop
retract times
? facts
? closure
? scenarios 1
"""
REQUESTS = [
    {
        "id": 1,
        "op": "relate",
        "a": "load",
        "relation": "before|meets",
        "b": ["job", 1],
        "name": "r",
    },
    {"op": "window", "i": "load", "earliest": 0, "latest": 9, "duration": 2, "step": 1},
    {"op": "gap", "p": {"end": "load"}, "q": "bell", "min": 0.5, "max": "7/3"},
    {"op": "watch", "a": "load", "b": ["job", 1]},
    {"op": "add_all", "rows": [["load", "meets", ["job", 1]]]},
    {"op": "when", "p": "bell"},
    {"op": "distance", "p": {"start": "load"}, "q": "bell", "exact": False},
    {"op": "what_if", "steps": [{"op": "at", "p": "bell", "max": 1}, {"op": "conflict"}]},
    {"op": "why", "a": "load", "relation": "after", "b": "bell"},
    {"op": "find", "relation": "contains", "b": 1, "certain": False},
    {"op": "match", "patterns": "?x meets ?y"},
    {"op": "scenarios", "limit": 1},
    {"op": "retract", "fact": "r"},
    *({"op": op} for op in ["solve", "redundant", "minimal_network", "facts", "variables"]),
    {"op": "relation", "a": "lode", "b": "bell"},
]


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    """The parameters of each public function and method; None for what is not called."""
    found = {}
    for suffix in MODULES:
        module = import_module(f"reasoner{suffix}")
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        for name in getattr(module, "__all__", [name for name in own if name[0] != "_"]):
            member, path = getattr(module, name), f"reasoner{suffix}:{name}"
            found[path] = parameters(member) if inspect.isfunction(member) else None
            for key, value in inspect.getmembers(member) if inspect.isclass(member) else ():
                is_ours = getattr(value, "__module__", None) and "reasoner" in value.__module__
                if key[0] != "_" or (key == "__init__" and member is KnowledgeBase):
                    found[f"{path}.{key}"] = (
                        parameters(value) if is_ours and callable(value) else None
                    )
    return found


def flags(command=main, path="reasoner"):
    """The options of each command, with whether each takes a value, and its arguments."""
    found = {
        path: sorted(
            [o, p.nargs, getattr(p, "is_flag", False)]
            for p in command.params
            for o in [*p.opts, *p.secondary_opts]
        )
    }
    context = click.Context(command)
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= flags(command.get_command(context, name), f"{path} {name}")
    return found


def transcripts():
    lines = "".join(f"{json.dumps(request)}\n" for request in REQUESTS)
    runs = {"run -": SCRIPT, "run --json -": SCRIPT, "shell": SCRIPT, "stream": lines}
    return {
        words: CliRunner().invoke(main, words.split(), input=text).stdout.splitlines()
        for words, text in runs.items()
    }


def sample(name):
    kb = KnowledgeBase(timeout=60)
    SAMPLES[name](kb)
    return kb


def values():
    """One of each thing that a program may have pickled."""
    kb = KnowledgeBase()
    fact = kb.relate(end("load"), "<", "bell", name="r", source="plan:1", weight=0.5)
    kb.window("load", 0, 9, duration=2)
    made = {"fact": fact, "network": kb.minimal_network(), "why": kb.why("load", "after", "bell")}
    kb.at("bell", max=1)
    try:
        kb.solve()
    except reasoner.Inconsistent as error:
        made["error"] = error
    network = SimpleTemporalNetwork()
    made["bound"] = network.add("x", "y", -3, label="lag")
    return made | {
        "verdict": reasoner.Verdict("plan.tkb", 1, False, conflict=kb.conflict()),
        "ranges": Ranges("[0, 900] step 5"),
        "relation": Relation("<="),
        "endpoint": end(("job", 1)),
        "stn": network,
    }


def compound_facts():
    """One of each sort of fact whose meaning is more than a mask or a difference."""
    kb = KnowledgeBase()
    kb.exclusive(["load", "drive", "rest"])
    kb.either(("load", "before", "drive"), (None, end("rest"), 3, None))
    kb.relate("load", "overlaps|overlapped_by", reasoner.period(2, 7))
    return kb.facts


def write(folder):
    folder.mkdir(parents=True, exist_ok=True)
    surface = {"signatures": signatures(), "flags": flags(), "transcripts": transcripts()}
    rows = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in table.items())
        + "}"
        for part, table in surface.items()
    )
    (folder / "surface.json").write_text("{" + ",\n".join(rows) + "}\n")
    (folder / "values.pickle").write_bytes(pickle.dumps(values()))
    if hasattr(KnowledgeBase, "exclusive"):
        (folder / "compounds.pickle").write_bytes(pickle.dumps(compound_facts()))
    (folder / "bases.pickle").write_bytes(pickle.dumps({name: sample(name) for name in SAMPLES}))
    for name in SAMPLES:
        for suffix in SUFFIXES:
            sample(name).save(folder / f"{name}.{suffix}")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
