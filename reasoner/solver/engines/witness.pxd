cimport cython

from reasoner.model.constraint cimport node_of
from reasoner.solver.engines.stn cimport StnAdapter
from reasoner.solver.problem cimport Problem


cpdef bint is_consistent(Problem problem)
cpdef StnAdapter witness(Problem problem)
cpdef window(Problem problem, tuple point, side)
@cython.locals(stn=StnAdapter)
cdef set _repair(Problem problem)
