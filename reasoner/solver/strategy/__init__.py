"""All choice of method. Its numbers stand in `reasoner.solver.tuning`.

`deciding` says whether there is a solution, and `parts` how to solve a part afresh. What the
solutions leave of a pair is in `reading`, of a time in `timing` and `extents`, and of all pairs in
`networks`; `surroundings` says how much of the problem those look at. `finding` looks for
variables, `pruning` for implied constraints, and `following` for what a change touches.
"""
