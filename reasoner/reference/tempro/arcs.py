"""AC-3 and AC-7 on sets of occurrences."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable

from reasoner.algebra import allen
from reasoner.deadline import Deadline
from reasoner.reference.agenda import Agenda
from reasoner.reference.labels import Matrix, Pair
from reasoner.reference.tempro.occurrences import Domains, Occurrence


class ArcFilter:
    """Removes occurrences that lack a support, and counts the pairs of occurrences compared.

    Each algorithm revises the arcs (i, j) that it is given, narrowing i. With `spread` it follows
    the removals to a fixed point. It replaces entries of `domains` and never changes one in place,
    and it returns False if a domain empties.
    """

    def __init__(self, matrix: Matrix, deadline: Deadline) -> None:
        self.matrix, self.deadline, self.checks = matrix, deadline, 0
        self.neighbours = [
            [j for j, label in enumerate(row) if j != i and label != allen.ALL]
            for i, row in enumerate(matrix)
        ]

    def relation(self, x: Occurrence, y: Occurrence) -> int:
        """One constraint check."""
        self.checks += 1
        return allen.between(*x, *y)

    def ac3(self, domains: Domains, arcs: Iterable[Pair], spread: bool) -> bool:
        """Revise an arc afresh whenever its far end has lost an occurrence."""
        agenda = Agenda(arcs)
        for i, j in agenda:
            self.deadline.check()
            kept = self._supported(domains[i], self.matrix[i][j], domains[j])
            if not kept:
                return False
            if len(kept) < len(domains[i]):
                domains[i] = kept
                if spread:
                    agenda.extend((k, i) for k in self.neighbours[i] if k != j)
        return True

    def _supported(
        self, own: list[Occurrence], label: int, others: list[Occurrence]
    ) -> list[Occurrence]:
        kept: list[Occurrence] = []
        for position, x in enumerate(own):
            for y in others:
                found = self.relation(x, y) & label
                if found == allen.AFTER:
                    return kept + own[position:]  # those that start later are after y as well
                if found:
                    kept.append(x)
                    break
        return kept

    def ac7(self, domains: Domains, arcs: Iterable[Pair], spread: bool) -> bool:
        """Remember supports and failures, so that no pair of occurrences is compared twice."""
        return _Supports(self, domains).establish(arcs, spread)


class _Supports:
    """One run of AC-7. An occurrence is known by its position in the domain as the run found it."""

    def __init__(self, arcs: ArcFilter, domains: Domains) -> None:
        self._arcs, self._domains, self._values = arcs, domains, domains.copy()
        self._removed: set[tuple[int, int]] = set()
        # By (i, a, j): the occurrences of j that rely on a, and where a's scan of j has got to.
        self._relying: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        self._reached: dict[tuple[int, int, int], int] = {}
        self._opened: set[Pair] = set()
        self._seeking: deque[tuple[int, Iterable[int], int]] = deque()

    def establish(self, arcs: Iterable[Pair], spread: bool) -> bool:
        for i, j in arcs:
            self._open(i, j)
        while self._seeking:
            self._arcs.deadline.check()
            i, seekers, j = self._seeking.popleft()
            for a in seekers:
                if (i, a) in self._removed:
                    continue
                if (b := self._support(i, a, j)) is not None:
                    self._relying[j, b, i].append(a)
                elif not self._remove(i, a, spread):
                    return False
        return True

    def _open(self, i: int, j: int) -> None:
        self._opened.add((i, j))
        self._seeking.append((i, range(len(self._values[i])), j))

    def _support(self, i: int, a: int, j: int) -> int | None:
        # Support is mutual: whatever relies on a supports it, at no cost.
        for b in self._relying.get((i, a, j), ()):
            if (j, b) not in self._removed:
                return b
        x, label = self._values[i][a], self._arcs.matrix[i][j]
        for b in range(self._reached.get((i, a, j), 0), len(self._values[j])):
            # So is failure: if b's own scan went past a, the two do not fit.
            if (j, b) in self._removed or self._reached.get((j, b, i), 0) > a:
                continue
            if self._arcs.relation(x, self._values[j][b]) & label:
                self._reached[i, a, j] = b
                return b
        return None

    def _remove(self, i: int, a: int, spread: bool) -> bool:
        self._removed.add((i, a))
        self._domains[i] = [x for x in self._domains[i] if x is not self._values[i][a]]
        for k in self._arcs.neighbours[i] if spread else ():
            if (k, i) not in self._opened:
                self._open(k, i)
            elif orphans := self._relying.pop((i, a, k), None):
                self._seeking.append((k, orphans, i))
        return bool(self._domains[i])
