from reasoner.solver.problem cimport Problem


cpdef bint is_qualitative_and_narrow(Problem problem)
cpdef bint has_hard_disjunctions(Problem problem)
cpdef bint has_numbers_or_a_period(Problem problem, tuple a, tuple b)
cpdef bint is_not_searched(Problem problem)
