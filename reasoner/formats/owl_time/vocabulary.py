"""The terms that the reader and the writer share."""

from rdflib import OWL, Namespace, URIRef

from reasoner.algebra.allen import NAMES

TIME = Namespace("http://www.w3.org/2006/time#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")
OURS = Namespace("urn:temporal-reasoner:")  # for exact names, sources and weights
VARIABLE = Namespace("urn:temporal-reasoner:variable:")

# Each property with the basic relations that it allows, whatever the kinds.
BETWEEN_INTERVALS: dict[URIRef, set[str]] = {
    **{TIME["interval" + name.title().replace("_", "")]: {name} for name in NAMES},
    TIME.intervalIn: {"starts", "during", "finishes"},
    TIME.intervalDisjoint: {"before", "after"},
}
TO_INSTANTS: dict[URIRef, set[str]] = {
    TIME.inside: {"contains"},
    TIME.hasBeginning: {"started_by"},
    TIME.hasEnd: {"finished_by"},
}
BETWEEN_ANY: dict[URIRef, set[str]] = {
    TIME.before: {"before"},
    TIME.after: {"after"},
    OWL.sameAs: {"equals"},
}
# Of the W3C's note on entity relations. They are read, and the older words are written.
_LATER: dict[URIRef, set[str]] = {
    TIME.equals: {"equals"},
    TIME.hasInside: {"contains"},
    TIME.disjoint: {"before", "after"},
    TIME.notDisjoint: set(NAMES) - {"before", "after"},
}
RELATIONS = BETWEEN_INTERVALS | TO_INSTANTS | BETWEEN_ANY | _LATER
IRI = "iri"  # the property that keeps the IRI of a variable
