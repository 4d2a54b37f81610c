cimport cython

from reasoner.solver.engines.stn cimport StnAdapter
from reasoner.solver.problem cimport Problem

cdef object ENDLESS


cpdef without_backtracking(Problem problem)
cpdef with_backjumping(Problem problem)
cpdef backtrack_limit(Problem problem)
cpdef step_limit(Problem problem)
@cython.locals(stn=StnAdapter)
cdef _repair(Problem problem, backtracks)
