cimport cython

from reasoner.algebra.relation cimport as_relation, new_kinds, read_between
from reasoner.facts.scope cimport Scope
from reasoner.model.constraint cimport Constraint, Variable

cdef object ANY_CLOCK


@cython.locals(first=Variable, second=Variable)
cpdef tuple _read(Scope scope, a, relation, b)
