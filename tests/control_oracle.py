"""Controllability from first principles, and small random networks to try it on.

A bound `(x, y, w, strict)` says `y - x <= w`. A link is `(a, c, least, most)`. Time zero is "Z".
"""

from fractions import Fraction
from itertools import product

from reasoner import KnowledgeBase, Ranges, end, start

LONG_AGO = 10**40  # the origin is moved here, so that it cannot react to anything


def _weights(bounds):
    """The tightest `(w, closed)` of each pair. Tuples order these as bounds."""
    edges = {}
    for x, y, w, strict in bounds:
        weight = w + LONG_AGO * ((x == "Z") - (y == "Z")), not strict
        edges[x, y] = min(weight, edges.get((x, y), weight))
    return edges


def _plus(u, v):
    return u[0] + v[0], u[1] and v[1]


ZERO = 0, True


def _is_consistent(edges):
    edges, nodes = dict(edges), {node for pair in edges for node in pair}
    for k, i, j in product(nodes, repeat=3):
        if (i, k) in edges and (k, j) in edges:
            through = _plus(edges[i, k], edges[k, j])
            edges[i, j] = min(through, edges.get((i, j), through))
    return all(edges.get((node, node), ZERO) >= ZERO for node in nodes)


def is_dynamic(bounds, links):
    """Closure under the rules of Morris and Muscettola (2005)."""
    gaps = [b for a, c, x, y in links for b in ((a, c, y, False), (c, a, -x, False))]
    edges = {(x, y, None): weight for (x, y), weight in _weights([*bounds, *gaps]).items()}
    edges |= {(c, a, c): (-most, True) for a, c, _, most in links}
    least_of = {c: least for _, c, least, _ in links}
    while True:
        all_max = {}
        for (x, y, _), weight in edges.items():
            all_max[x, y] = min(weight, all_max.get((x, y), weight))
        if not _is_consistent(all_max):
            return False
        found = []
        for (x, y, label), weight in edges.items():
            for (w, v, other), first in edges.items():
                if v == x and other is None:  # no case, and upper case
                    found.append(((w, y, label), _plus(first, weight)))
            for a, c, least, _ in links:
                if c == x and label != c and weight < ZERO:  # lower case, and cross case
                    found.append(((a, y, label), _plus((least, True), weight)))
            if label is not None and weight >= (-least_of[label], True):  # label removal
                found.append(((x, y, None), weight))
        before = dict(edges)
        for key, weight in found:
            edges[key] = min(weight, edges.get(key, weight))
        if edges == before:
            return True


def is_strong(bounds, links):
    """Whether one time for each other node suits every corner of the links' bounds."""
    restated = []
    for corner in product(*(link[2:] for link in links)):
        above = {c: (a, length) for (a, c, _, _), length in zip(links, corner, strict=True)}
        for bound in bounds:
            x, y, w, strict = bound
            while x in above:
                x, w = above[x][0], w + above[x][1]
            while y in above:
                y, w = above[y][0], w - above[y][1]
            restated.append((x, y, w, strict))
    return _is_consistent(_weights(restated))


class Network:
    """A base, and what each of its facts means."""

    def __init__(self, random, points=4, intervals=1, unit=1):
        self.random, self.unit, self.kb = random, unit, KnowledgeBase()
        self.kb.point(*range(points))
        self.kb.interval(*"ijk"[:intervals])
        self.own = [(end(name), start(name), 0, True) for name in "ijk"[:intervals]]
        self.points = [*range(points), *(point for bound in self.own for point in bound[:2])]
        random.shuffle(self.points)
        self.bounds, self.links = {}, {}

    def number(self, low, high):
        whole = self.random.randint(low, high)
        return self.unit * (whole + Fraction(1, 3) if self.random.random() < 0.04 else whole)

    def add_link(self):
        first, second = sorted(self.random.sample(range(len(self.points)), 2))
        a, c = self.points[first], self.points[second]
        if all(link[1] != c for link in self.links.values()):
            least = self.number(0, 2)
            most = least + self.number(0, 4)
            self.links[self.kb.contingent(a, c, min=least, max=most)] = a, c, least, most

    def add_bound(self):
        x, y = self.random.sample([*self.points, "Z"], 2)
        w, strict = self.number(-3, 8) * (self.random.random() < 0.8), self.random.random() < 0.25
        if y == "Z":
            fact = self.kb.at(x, Ranges(f"{'(' if strict else '['}{-w}, inf)"))
        else:
            allowed = Ranges(f"(-inf, {w}{')' if strict else ']'}")
            fact = self.kb.at(y, allowed) if x == "Z" else self.kb.gap(x, y, allowed)
        self.bounds[fact] = x, y, w, strict

    def add(self):
        self.add_link() if self.random.random() < 0.3 else self.add_bound()

    def retract(self, fact):
        self.kb.retract(fact)
        del (self.bounds if fact in self.bounds else self.links)[fact]

    def meaning(self, facts=None):
        facts = self.kb.facts if facts is None else facts
        bounds = [self.bounds[fact] for fact in facts if fact in self.bounds]
        return [*self.own, *bounds], [self.links[fact] for fact in facts if fact in self.links]

    def is_controllable(self, strong=False, facts=None):
        return (is_strong if strong else is_dynamic)(*self.meaning(facts))

    def can_go_on(self, past, now):
        """Whether the rest is controllable, once some points have had their times."""
        bounds, links = self.meaning()
        bounds += [(point, "Z", -past.get(point, now), False) for point in self.points]
        bounds += [("Z", point, time, False) for point, time in past.items()]
        running = []
        for a, c, least, most in links:
            bounds += (a, c, most, False), (c, a, -least, False)
            if c not in past and now - past.get(a, now) <= most:
                running.append((a, c, max(least, now - past.get(a, now)), most))
        return is_dynamic(bounds, running)

    def broken_by(self, times):
        times = {**times, "Z": 0}
        return [
            (x, y, w, strict)
            for x, y, w, strict in self.meaning()[0]
            if (times[y] - times[x], True) > (w, not strict)
        ]
