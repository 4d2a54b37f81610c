"""The compiled core. It knows integer ids and bit masks, never names.

The modules here are annotated Python that Cython compiles in two units, `_qualitative.pyx` and
`_metric.pyx`. They are not imported as they stand; the rest of the package takes what it needs
from this file.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from reasoner.engine.fingerprint import fingerprint

_REBUILD = "run `pip install -e .` in the checkout"

if TYPE_CHECKING:
    from reasoner.engine.allen_search import AllenSearch
    from reasoner.engine.chordal import ChordalNetwork
    from reasoner.engine.collector import exempt
    from reasoner.engine.dense import DenseNetwork, is_checked, use_vectors
    from reasoner.engine.elimination import elimination_order
    from reasoner.engine.endpoint_search import EndpointSearch
    from reasoner.engine.minimal import narrow_to_feasible
else:
    try:
        from reasoner.engine import _stamp
    except ImportError as error:
        raise ImportError(f"the engine is not compiled; {_REBUILD}") from error

    if fingerprint(Path(__file__).parents[1]) != _stamp.FINGERPRINT:
        raise ImportError(f"the compiled engine is older than its source; {_REBUILD}")

    from reasoner.engine._metric import EndpointSearch, exempt
    from reasoner.engine._qualitative import (
        AllenSearch,
        ChordalNetwork,
        DenseNetwork,
        elimination_order,
        is_checked,
        narrow_to_feasible,
        use_vectors,
    )

__all__ = [
    "AllenSearch",
    "ChordalNetwork",
    "DenseNetwork",
    "EndpointSearch",
    "elimination_order",
    "exempt",
    "is_checked",
    "narrow_to_feasible",
    "use_vectors",
]
