cimport cython

from reasoner.solver.constraint cimport Constraint, Variable
from reasoner.store.fact cimport Fact
from reasoner.store.record cimport Record


@cython.locals(variable=Variable)
cdef tuple _term(Record record, name, bint new_is_point)
cpdef tuple point_term(tuple term)
cdef _ranges(allowed, least, most)
cdef tuple _lengths(allowed, least, most)
cdef bint _is_whole(value)
cpdef tuple relate(Record record, a, relation, b)
cpdef tuple gap(Record record, p, q, allowed, min=*, max=*)
cpdef Fact hold(Record record, tuple reading, name, source, weight)
cpdef tuple row(Record record, cells)
