"""Allen's algebra: propagation on a chordal graph and on a matrix, and search with nogoods."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reasoner.engine.allen.chordal import ChordalNetwork
    from reasoner.engine.allen.closure import close
    from reasoner.engine.allen.dense import DenseNetwork, is_checked, use_vectors
    from reasoner.engine.allen.elimination import elimination_order
    from reasoner.engine.allen.minimal import narrow_to_feasible
    from reasoner.engine.allen.searches import MatrixSearch, SparseSearch
else:
    from reasoner.engine.allen._unit import (
        ChordalNetwork,
        DenseNetwork,
        MatrixSearch,
        SparseSearch,
        close,
        elimination_order,
        is_checked,
        narrow_to_feasible,
        use_vectors,
    )

__all__ = [
    "ChordalNetwork",
    "DenseNetwork",
    "MatrixSearch",
    "SparseSearch",
    "close",
    "elimination_order",
    "is_checked",
    "narrow_to_feasible",
    "use_vectors",
]
