"""NetworkX graphs, pandas frames and Arrow tables. Every kind of fact survives a round trip."""

from reasoner.interchange.arrow import from_arrow
from reasoner.interchange.frames import from_pandas, to_pandas
from reasoner.interchange.graphs import from_networkx, to_networkx

__all__ = ["from_arrow", "from_networkx", "from_pandas", "to_networkx", "to_pandas"]
