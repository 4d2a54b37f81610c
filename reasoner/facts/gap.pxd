cimport cython

from reasoner.facts.scope cimport Scope
from reasoner.model.constraint cimport Constraint, Variable, node_of

cdef object ALL, WHOLE, _read_least_length, _read_whole_lengths


cpdef tuple lengths(allowed, least, most)
cdef bint _is_whole(value)
@cython.locals(first=tuple, second=tuple, earlier=Variable, later=Variable)
cpdef tuple _read(Scope scope, p, q, allowed, min=*, max=*)
