"""TemPro: Allen relations between events that each have finitely many possible occurrences.

M. Mouhoub, F. Charpillet and J.-P. Haton, "Experimental analysis of numeric and symbolic
constraint satisfaction techniques for temporal reasoning", 1998.
"""
