from engine.tours.search.pool import Pool

class Ascent:
    bound: float
    def __init__(self, pool: Pool) -> None: ...
