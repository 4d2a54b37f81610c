from hashlib import sha256
from itertools import combinations
from statistics import mean

import networkx as nx
import pytest
from click.testing import CliRunner

import reasoner
from reasoner import InvalidInput, TooLarge, generate
from reasoner.algebra import classes
from reasoner.algebra.relation import to_mask
from reasoner.cli.main import main
from reasoner.generate import as_base


@pytest.mark.parametrize(
    ("model", "arguments", "digest"),
    [
        (generate.model_a, (30, 6), "2db1a0090e96"),
        (generate.model_a, (100, 10), "8addda1a16a5"),
        (generate.planted, (20, 0.5), "4289e730674b"),
        (generate.wide, (30, 60), "cc4f6375af9f"),
        (generate.timeline, (40, 0.2), "987d26bad973"),
    ],
)
def test_the_networks_behind_published_figures_stay_the_same(model, arguments, digest):
    rows = list(model(*arguments, seed=1))
    assert sha256(repr(rows).encode()).hexdigest().startswith(digest)


def test_model_a_has_the_degree_and_label_size_asked_for():
    rows = generate.model_a(200, 10, 4)
    assert len({(a, b) for a, _, b in rows}) == 1000
    assert mean(len(relation) for _, relation, _ in rows) == pytest.approx(4, abs=0.15)
    assert [(a, b) for a, _, b in generate.model_a(9, 8)] == list(combinations(range(9), 2))


def test_a_sparse_model_a_does_not_list_all_pairs():
    rows = generate.model_a(1_000_000, 0.001)
    assert len(rows) == 500
    assert all(0 <= a < b < 1_000_000 for a, _, b in rows)


def test_density_and_tightness():
    rows = generate.density_tightness(60, 0.5, 0.6)
    assert len(rows) == 885
    assert mean(len(relation) for _, relation, _ in rows) == pytest.approx(5.2, abs=0.2)


@pytest.mark.parametrize("tightness", [0.1, 0.99])
def test_sparse_networks_are_connected_by_labels_that_say_something(tightness):
    for seed in range(10):
        rows = generate.density_tightness(12, 0.25, tightness, seed=seed)
        graph = nx.Graph((a, b) for a, _, b in rows)
        assert len(graph) == 12
        assert nx.is_connected(graph)
        assert all(0 < len(relation) < 13 for _, relation, _ in rows)


@pytest.mark.parametrize("seed", range(5))
def test_planted_models_are_consistent(seed):
    assert as_base(15, generate.planted(15, 0.8, 0.2, seed=seed)).is_consistent()
    assert as_base(15, generate.wide(15, 60, seed=seed)).is_consistent()
    assert as_base(40, generate.timeline(40, 0.3, seed=seed)).is_consistent()
    assert as_base(8, *generate.tempro(8, 60, 2, step=7, seed=seed)).is_consistent()
    assert as_base(6, *generate.single_processor(6, 11 + seed, seed=seed)).is_consistent()


def test_a_plain_timeline_is_ord_horn():
    assert {to_mask(r) for _, r, _ in generate.timeline(100)} <= classes.ord_horn()


def test_tempro_networks_are_complete_and_within_the_horizon():
    rows, windows = generate.tempro(20, 50, 3)
    assert [(a, b) for a, _, b in rows] == list(combinations(range(20), 2))
    assert {len(relation) for _, relation, _ in rows} == {1, 2, 3, 4}
    assert all(0 <= w.earliest < w.earliest + w.duration <= w.latest <= 50 for w in windows)
    assert not as_base(20, *generate.tempro(20, 50, 3, solvable=False)).is_consistent()


@pytest.mark.parametrize(
    ("model", "arguments", "error", "complaint"),
    [
        (generate.model_a, (0, 0), InvalidInput, "n must"),
        (generate.model_a, (5.0, 1), InvalidInput, "n must"),
        (generate.model_a, (5, 5), InvalidInput, "degree must be a number from 0 to 4"),
        (generate.model_a, (5, float("nan")), InvalidInput, "degree"),
        (generate.model_a, (5, 2, 14), InvalidInput, "size"),
        (generate.model_a, (10**6, 100), TooLarge, "facts"),
        (generate.density_tightness, (9, "0.5", 0.5), InvalidInput, "density"),
        (generate.density_tightness, (9, 0.5, 1), InvalidInput, "tightness"),
        (generate.density_tightness, (9, 0.1, 0.5), InvalidInput, "connected"),
        (generate.density_tightness, (3, 1, 0), InvalidInput, "connected"),
        (generate.density_tightness, (10**5, 1, 0.5), TooLarge, "facts"),
        (generate.planted, (9, 0.5, -1), InvalidInput, "noise"),
        (generate.planted, (10**5, 0), TooLarge, "at most"),
        (generate.planted, (10**4, 1), TooLarge, "facts"),
        (generate.wide, (1, 1), InvalidInput, "two intervals"),
        (generate.wide, (9, 10**9), TooLarge, "facts"),
        (generate.timeline, (9, 2), InvalidInput, "arbitrary"),
        (generate.timeline, (10**9,), TooLarge, "at most"),
        (generate.tempro, (9, 0, 1), InvalidInput, "horizon"),
        (generate.tempro, (9, 10**30, 1), TooLarge, "horizon"),
        (generate.tempro, (9, 9, 13), InvalidInput, "extra"),
        (generate.tempro, (10**4, 9, 1), TooLarge, "facts"),
        (generate.single_processor, (9, 16), InvalidInput, "horizon .* from 17"),
    ],
)
def test_bad_arguments_are_refused_at_once(model, arguments, error, complaint):
    with pytest.raises(error, match=complaint):
        model(*arguments)


def test_a_seed_is_required_to_be_a_number():
    with pytest.raises(InvalidInput, match="seed"):
        generate.model_a(5, 2, seed=None)


COMMANDS = {
    "model-a 25 1 --size 3": lambda: as_base(25, generate.model_a(25, 1, 3, seed=4)),
    "density-tightness 8 0.6 0.4": lambda: as_base(
        8, generate.density_tightness(8, 0.6, 0.4, seed=4)
    ),
    "planted 8 0.5 --noise 0.2": lambda: as_base(8, generate.planted(8, 0.5, 0.2, seed=4)),
    "wide 8 12": lambda: as_base(8, generate.wide(8, 12, seed=4)),
    "timeline 8 --arbitrary 0.5": lambda: as_base(8, generate.timeline(8, 0.5, seed=4)),
    "tempro 4 30 2 --step 3 --unplanted": lambda: as_base(
        4, *generate.tempro(4, 30, 2, step=3, solvable=False, seed=4)
    ),
    "single-processor 4 30": lambda: as_base(4, *generate.single_processor(4, 30, seed=4)),
}


def run(words, *more):
    return CliRunner().invoke(main, ["generate", *words.split(), *map(str, more)])


@pytest.mark.parametrize("words", COMMANDS)
def test_the_command_prints_and_saves_the_models_network(words, tmp_path):
    printed, saved = tmp_path / "printed.tkb", tmp_path / "saved.tkb"
    printed.write_text(run(words, "--seed", 4).stdout)
    assert run(words, "--seed", 4, "-o", saved).output == ""
    expected = COMMANDS[words]()
    for kb in map(reasoner.load, (printed, saved)):
        assert kb.variables == expected.variables
        assert list(map(str, kb.facts)) == list(map(str, expected.facts))


@pytest.mark.parametrize("words", ["model-a 5 9", "model-a five 2", "timeline 4000000", "best 5"])
def test_the_command_refuses_bad_arguments(words):
    result = run(words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "error" in result.stderr.lower()
