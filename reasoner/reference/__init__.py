"""The algorithms of five papers in plain Python, to read, to measure and to check the engine by.

Each takes a `KnowledgeBase`, leaves it unchanged, and returns its answer with counts of its work.
None of them asks the engine to solve anything. See docs/papers.md.
"""

from reasoner.reference.bessiere import path_consistency
from reasoner.reference.chmeiss_condotta import horn_search, partial_weak_consistency
from reasoner.reference.meiri.acyclic import solve_acyclic_cpa, solve_acyclic_pa
from reasoner.reference.meiri.augmented import arc_consistency
from reasoner.reference.meiri.general import general_path_consistency
from reasoner.reference.meiri.labelings import singleton_search
from reasoner.reference.meiri.reduced import reduced_network
from reasoner.reference.meiri.translations import qual, quan
from reasoner.reference.tempro.consistency import tempro_consistency
from reasoner.reference.van_beek.backtracking import backtrack, feasible_by_backtracking
from reasoner.reference.van_beek.feasible import feasible_relations
from reasoner.reference.van_beek.scenario import point_scenario

__all__ = [
    "arc_consistency",
    "backtrack",
    "feasible_by_backtracking",
    "feasible_relations",
    "general_path_consistency",
    "horn_search",
    "partial_weak_consistency",
    "path_consistency",
    "point_scenario",
    "qual",
    "quan",
    "reduced_network",
    "singleton_search",
    "solve_acyclic_cpa",
    "solve_acyclic_pa",
    "tempro_consistency",
]
