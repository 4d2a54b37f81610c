cimport cython

from reasoner.model.constraint cimport node_of
from reasoner.solver.feeds cimport ChordalFeed, EndpointFeed
from reasoner.solver.problem cimport Problem

cdef int ARBITRARY, COMPOUND, DOMAIN_WITH_HOLES, POINTISABLE
cdef object ENDLESS


@cython.locals(chordal=ChordalFeed)
cpdef bint is_consistent(Problem problem)
cdef _refute(Problem problem, set core)
@cython.locals(feed=ChordalFeed, size=Py_ssize_t)
cpdef ChordalFeed triangulated(Problem problem)
cpdef EndpointFeed witness(Problem problem)
cpdef window(Problem problem, tuple point, side)
@cython.locals(feed=EndpointFeed, grades=list, may_leap=bint)
cdef set _repair_witness(Problem problem)
