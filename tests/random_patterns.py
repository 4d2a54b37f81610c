"""Random patterns, each as text, as SQL on an exact log, and as the oracle's facts."""

import operator
from itertools import product
from typing import NamedTuple

import oracle
from twin import range_text

ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
NAMES = sorted(oracle.DEFINITIONS)
PERIOD = ("period", 8, 20)

# Each basic relation on starts and ends, for points too, as docs/python.md defines it
_SQL = {
    "before": "{ae} < {bs}",
    "meets": "{ae} = {bs} AND {as} < {ae} AND {bs} < {be}",
    "overlaps": "{as} < {bs} AND {bs} < {ae} AND {ae} < {be}",
    "starts": "{as} = {bs} AND {ae} < {be}",
    "during": "{bs} < {as} AND {ae} < {be}",
    "finishes": "{bs} < {as} AND {ae} = {be}",
    "equals": "{as} = {bs} AND {ae} = {be}",
}
_CONVERSES = {
    "after": "before",
    "met_by": "meets",
    "overlapped_by": "overlaps",
    "started_by": "starts",
    "contains": "during",
    "finished_by": "finishes",
}


def _spelled(term):
    name, side = term
    return ("period(8, 20)" if name == PERIOD else name) + (f".{side}" if side else "")


def _ends(term):
    name, side = term
    ends = PERIOD[1:] if name == PERIOD else (f"{name.lstrip('?')}.s", f"{name.lstrip('?')}.e")
    return (ends[side == "end"],) * 2 if side else ends


class Temporal(NamedTuple):
    """`a` has one of some relations to `b`, or `b - a` lies in some ranges."""

    a: tuple
    b: tuple
    names: frozenset | None
    ranges: list | None

    def text(self):
        if self.names:
            return f"{_spelled(self.a)} {'|'.join(sorted(self.names))} {_spelled(self.b)}"
        return f"{_spelled(self.b)} - {_spelled(self.a)} in {range_text(self.ranges)}"

    def sql(self):
        a, b = _ends(self.a), _ends(self.b)
        if self.names:
            options = [
                _SQL[_CONVERSES.get(n, n)].format_map(
                    dict(
                        zip(
                            ["as", "ae", "bs", "be"],
                            b + a if n in _CONVERSES else a + b,
                            strict=True,
                        )
                    )
                )
                for n in self.names
            ]
        else:
            options = [
                f"{b[0]} - {a[0]} {'>=' if closed else '>'} {-1e9 if low is None else low} AND "
                f"{b[0]} - {a[0]} {'<=' if also else '<'} {1e9 if high is None else high}"
                for low, closed, high, also in self.ranges
            ]
        text = f"({' OR '.join(f'({option})' for option in options)})"
        if self.a[1] == self.b[1] and PERIOD not in (self.a[0], self.b[0]):
            text += f" AND {self.a[0].lstrip('?')}.id != {self.b[0].lstrip('?')}.id"
        return text

    def fact(self, binding):
        a, b = ((binding.get(name, name), side) for name, side in (self.a, self.b))
        if a == b:
            return None
        return ("relate", a, self.names, b) if self.names else ("gap", a, b, self.ranges)

    def kinds(self):
        """What it takes each placeholder for."""
        for name, side in (self.a, self.b):
            if name != PERIOD and (side or self.ranges):
                yield name, "interval" if side else "point"


class Comparison(NamedTuple):
    """A property of a placeholder against a value, or against one of another placeholder."""

    a: str
    key: str
    symbol: str
    b: str | None
    other: object  # a value, or the key of `b`

    def text(self):
        other = f"{self.b}.{self.other}" if self.b else str(self.other).lower()
        return f"{self.a}.{self.key} {self.symbol} {other}"

    def sql(self):
        own = f"{self.a[1:]}.{self.key}"
        if self.other is None:
            return f"{own} IS {'NOT ' * (self.symbol == '!=')}NULL"
        other = f"{self.b[1:]}.{self.other}" if self.b else repr(self.other)
        text = f"{own} {self.symbol} {other}"
        if self.symbol in ORDERS:
            text += f" AND (typeof({own}) = 'text') = (typeof({other}) = 'text')"
        return text + (f" AND {self.a[1:]}.id != {self.b[1:]}.id" if self.b else "")

    def holds(self, binding, properties):
        own = properties[binding[self.a]].get(self.key)
        other = properties[binding[self.b]].get(self.other) if self.b else self.other
        if self.other is None:
            return (own is None) == (self.symbol == "=")
        if own is None or other is None or (self.b and binding[self.a] == binding[self.b]):
            return False
        if self.symbol in ORDERS:
            return isinstance(own, str) == isinstance(other, str) and ORDERS[self.symbol](
                own, other
            )
        return (own == other) == (self.symbol == "=")

    def kinds(self):
        return ()


def random_properties(random):
    values = {
        "ward": random.choice([None, 0, 1, 1, "a"]),
        "dose": random.choice([None, 1, 2, 2.5, "a", "b"]),
    }
    return {key: value for key, value in values.items() if value is not None}


def random_condition(random, a, b, kinds):
    """Between a placeholder and another, or a period. `kinds` notes what each is used as."""

    def term(name, is_point):
        if name == PERIOD:
            return name, "start" if is_point else None
        if not is_point:
            return name, None
        kind = kinds.setdefault(name, random.choice(["interval"] * 3 + ["point"]))
        return name, random.choice(["start", "end"]) if kind == "interval" else None

    chance = random.random()
    if chance < 0.25 and PERIOD not in (a, b):
        key, symbol = random.choice(["ward", "dose"]), random.choice(["=", "=", "=", "!=", *ORDERS])
        return Comparison(a, key, symbol, b, random.choice([key, key, "dose"]))
    if chance < 0.65:
        names = frozenset(random.sample(NAMES, random.choice([1, 2, 4, 7, 11])))
        names = random.choice([names, names, frozenset(NAMES) - {"before", "after"}, {"before"}])
        return Temporal(term(a, random.random() < 0.15), term(b, False), names, None)
    ends = sorted(random.sample(range(-9, 12), random.choice([2, 2, 4])))
    ranges = [
        [x, random.random() < 0.6, y, random.random() < 0.6]
        for x, y in zip(ends[::2], ends[1::2], strict=True)
    ]
    if random.random() < 0.25:
        ranges[0][:2] = None, False
    elif random.random() < 0.25:
        ranges[-1][2:] = None, False
    return Temporal(term(a, True), term(b, True), None, ranges)


class Question:
    """Conditions on some placeholders, and lists of conditions that must not hold."""

    def __init__(self, random, size, absences=0):
        self.placeholders, kinds = [f"?{name}" for name in "xyz"[:size]], {}
        self.outer = self._conditions(random, [], self.placeholders, kinds)
        self.absences = []
        for number in range(absences):
            inner = [f"?{name}{number}" for name in "uv"[: random.choice([1, 1, 1, 2])]]
            self.absences.append((inner, self._conditions(random, self.placeholders, inner, kinds)))
        texts = [c.text() for c in self.outer]
        texts += (f"not exists ({', '.join(c.text() for c in some)})" for _, some in self.absences)
        self.text = ", ".join(texts)
        every = self.outer + [c for _, some in self.absences for c in some]
        self._kinds = dict(kind for condition in every for kind in condition.kinds())

    @staticmethod
    def _conditions(random, known, new, kinds):
        conditions, known = [], list(known)
        for name in new:
            for _ in range(random.choice([1, 1, 2]) if known else 0):
                pair = random.sample([name, random.choice(known)], 2)
                conditions.append(random_condition(random, *pair, kinds))
            if random.random() < 0.15:
                conditions.append(random_condition(random, name, PERIOD, kinds))
            if random.random() < 0.25 or (len(new) == 1 and not known):
                symbol, value = random.choice(
                    [("=", 1), ("=", "a"), (">=", 2), ("!=", 1), ("=", None), ("<", "b")]
                )
                conditions.append(
                    Comparison(name, random.choice(["ward", "dose"]), symbol, None, value)
                )
            known.append(name)
        return conditions

    def as_tuples(self, matches):
        return [tuple(match[name[1:]] for name in self.placeholders) for match in matches]

    def sql(self):
        """Over `log (id, s, e, ward, dose)`."""

        def rest(names, conditions):
            tables = ", ".join(f"log {name[1:]}" for name in names)
            tests = [c.sql() for c in conditions]
            for name in filter(self._kinds.__contains__, names):
                tests.append(
                    f"{name[1:]}.s {'=' if self._kinds[name] == 'point' else '<'} {name[1:]}.e"
                )
            return f"FROM {tables} WHERE {' AND '.join(tests)}"

        ids = ", ".join(f"{name[1:]}.id" for name in self.placeholders)
        absent = "".join(
            f" AND NOT EXISTS (SELECT 1 {rest(*absence)})" for absence in self.absences
        )
        return f"SELECT {ids} {rest(self.placeholders, self.outer)}{absent}"

    def by_the_oracle(self, twin, properties, certain):
        judge = oracle.ByZ3(twin.kinds, twin.facts.values())

        def bindings(names, conditions, outer):
            for values in product(twin.kinds, repeat=len(names)):
                binding = outer | dict(zip(names, values, strict=True))
                if any(
                    twin.kinds[binding[n]] != self._kinds.get(n, twin.kinds[binding[n]])
                    for n in names
                ):
                    continue
                facts = [c.fact(binding) for c in conditions if isinstance(c, Temporal)]
                tests = (c for c in conditions if isinstance(c, Comparison))
                if None not in facts and all(test.holds(binding, properties) for test in tests):
                    yield binding, facts

        found = set()
        for binding, facts in bindings(self.placeholders, self.outer, {}) if judge.allows() else ():
            if any(map(judge.refutes, facts)) if certain else not judge.allows(*facts):
                continue
            inner = [some for absence in self.absences for _, some in bindings(*absence, binding)]
            if (
                not any(judge.allows(*some) for some in inner)
                if certain
                else _avoids(judge, facts, inner)
            ):
                found.add(tuple(binding[name] for name in self.placeholders))
        return found


def _avoids(judge, facts, others):
    judge.solver.push()
    for some in others:
        judge.solver.add(
            oracle.z3.Not(
                oracle.z3.And([oracle.holds(f, judge.times, oracle.Symbolic) for f in some])
            )
        )
    is_possible = judge.allows(*facts)
    judge.solver.pop()
    return is_possible
