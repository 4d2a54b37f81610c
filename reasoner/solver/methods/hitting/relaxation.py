"""The linear relaxation, in which a member can be taken in part.

It is solved roughly and in floats, by the primal-dual hybrid gradient method. What it gives is only
advice to exact methods, so its errors can cost time but cannot change an answer.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import check_deadline
from reasoner.solver import tuning
from reasoner.solver.methods.hitting.simple import Members, Weights


class Relaxation(NamedTuple):
    """How much of each member is taken, and each set's share of the weight, largest first."""

    parts: dict[int, float]
    shares: list[tuple[Members, Exact]]


def relaxation(sets: Sequence[Members], weights: Weights) -> Relaxation:
    """A nearly optimal solution, and one of the dual."""
    members = sorted(frozenset().union(*sets))
    positive = sorted(weights[member] for member in members if weights[member]) or [1]
    unit = Fraction(positive[len(positive) // 2])
    largest = Fraction(tuning.LP_GRAINS**2)  # so that far heavier weights stay within floats
    price = np.array([float(min(weights[m] / unit, largest)) for m in members])
    row = np.repeat(np.arange(len(sets)), [len(some) for some in sets])
    column = np.searchsorted(members, [member for some in sets for member in some])
    part_step, share_step = 1 / np.bincount(column), 1 / np.bincount(row)
    part, share = np.zeros(len(members)), np.zeros(len(sets))
    for _ in range(tuning.LP_RESTARTS):
        first_part, first_share = part, share
        for step in range(2, 2 + tuning.LP_STEPS):
            check_deadline()
            spare = price - np.bincount(column, share[row])
            next_part = 2 * np.maximum(part - part_step * spare, 0) - part
            lack = 1 - np.bincount(row, next_part[column])
            next_share = 2 * np.maximum(share + share_step * lack, 0) - share
            # Halpern's pull towards the start damps the circling of the plain method.
            part = next_part + (first_part - next_part) / step
            share = next_share + (first_share - next_share) / step
    grain = max(_common_divisor(positive), unit / tuning.LP_GRAINS)
    grains = np.rint(share * float(unit / grain))
    shares = [
        (sets[index], simplest(int(grains[index]) * grain))
        for index in np.argsort(-share, kind="stable")
        if grains[index] > 0
    ]
    return Relaxation(dict(zip(members, part.tolist(), strict=True)), shares)


def _common_divisor(values: list[Exact]) -> Fraction:
    numerators, denominators = zip(*(v.as_integer_ratio() for v in values), strict=True)
    return Fraction(math.gcd(*numerators), math.lcm(*denominators))
