from engine.core.problem import Problem
from engine.tours.search.ascent import Ascent

def choose_candidates(ascent: Ascent, problem: Problem) -> None: ...
