from reasoner.solver.constraint cimport Constraint, node_of


cpdef tuple lengths(allowed, least, most)
cdef bint _is_whole(value)
