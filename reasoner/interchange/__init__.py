"""To and from NetworkX graphs and pandas frames. Every kind of fact survives the round trip."""

from reasoner.interchange.frames import from_pandas, to_pandas
from reasoner.interchange.graphs import from_networkx, to_networkx

__all__ = ["from_networkx", "from_pandas", "to_networkx", "to_pandas"]
