"""Deep copies of a base."""

import copy
import pickle

import pytest
from stored_facts import ALL_SAMPLES, contents

from reasoner import KnowledgeBase, end, start


class Task:
    """Equal only to itself."""


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize("wrap", [lambda task: task, lambda task: ("job", task)])
def test_objects_that_are_names_are_copied_with_their_base(copied, wrap):
    a, b, rule, kb = wrap(Task()), wrap(Task()), Task(), KnowledgeBase(strict=True, timeout=60)
    kb.relate(a, "before", b, name=rule)
    kb.gap(end(a), start(b), min=2)
    kb.exclusive([a, b])
    kb.either((a, "before", b), (None, end(a), 3, None))
    kb.describe(a, ward=3)
    new_a, new_b, new_rule, twin, same = copied((a, b, rule, kb, kb))
    assert twin is same and a not in twin and list(twin.variables) == [new_a, new_b]
    assert twin.must(new_a, "before", new_b) and twin.properties(new_a) == {"ward": 3}
    assert twin.distance(end(new_a), start(new_b)).lower == 2
    twin.retract(new_rule)
    assert (len(twin.facts), len(kb.facts), twin._options()) == (3, 4, kb._options())


def test_only_the_name_of_a_fact_may_be_an_object_and_it_may_refer_to_its_base():
    rule, kb = Task(), KnowledgeBase()
    rule.kb = kb
    kb.relate("a", "before", "b", name=rule)
    twin = copy.deepcopy(kb)
    assert twin.facts[0].name is not rule and twin.facts[0].name.kb is twin


@pytest.mark.parametrize("sample", ALL_SAMPLES)
def test_with_plain_names_a_deep_copy_is_a_fork_in_memory(tmp_path, sample):
    with KnowledgeBase.open(tmp_path / "plan.db") as kb:
        ALL_SAMPLES[sample](kb)
    twin = copy.deepcopy(kb)
    assert contents(twin) == contents(kb) and twin.facts == kb.facts
    twin.point("more")
    assert "more" not in kb
