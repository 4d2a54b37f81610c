"""The relations of all pairs in one solution. Importing this imports NumPy."""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reasoner.algebra.allen import ALL, EQUALS
from reasoner.algebra.endpoints import atom_mask
from reasoner.deadline import check_deadline
from reasoner.model.constraint import Variable
from reasoner.model.lags import Model, ranks

Matrix: TypeAlias = NDArray[np.uint16]
_ROWS_AT_ONCE = 128  # between two looks at the deadline


def scenario(variables: list[Variable], model: Model) -> Matrix:
    """The relations in one solution."""
    nodes = [variable.nodes[-side] for variable in variables for side in (0, 1)]
    starts, ends = np.array(ranks(model, nodes), np.int16).reshape(-1, 2).T.copy()
    is_point = np.array([variable.is_point for variable in variables], bool)
    matrix = np.empty((len(variables),) * 2, np.uint16)
    for top in range(0, len(variables), _ROWS_AT_ONCE):
        check_deadline()
        rows = slice(top, top + _ROWS_AT_ONCE)
        codes = np.zeros(matrix[rows].shape, np.uint8)
        for (x, first), (y, second) in product(enumerate((starts, ends)), repeat=2):
            order = (first[rows, None] <= second).view(np.uint8)
            order = order + 2 * (first[rows, None] >= second).view(np.uint8)
            order[is_point[rows] & bool(x)] = order[:, is_point & bool(y)] = 0
            codes = 4 * codes + order
        _masks_by_orders().take(codes, out=matrix[rows], mode="clip")
    np.fill_diagonal(matrix, EQUALS)
    return matrix


@cache
def _masks_by_orders() -> Matrix:
    """The mask for four digits, one for each pair of endpoints: unknown, before, after or equal."""
    masks = np.array([ALL], np.uint16)
    for x, y in product((0, 1), (2, 3)):
        before, after = atom_mask((x, y, True)), atom_mask((y, x, True))
        digit = np.array([ALL, before, after, ALL ^ before ^ after], np.uint16)
        masks = (masks[:, None] & digit).ravel()
    return masks
