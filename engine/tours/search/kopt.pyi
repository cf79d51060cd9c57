from engine.tours.search.ring import Ring

class KOpt:
    def __init__(self, ring: Ring, kick_span: int) -> None: ...
