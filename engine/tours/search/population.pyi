from engine.tours.search.workshop import Workshop

class Population:
    def __init__(self, workshop: Workshop, size: int, children: int, haste: float) -> None: ...
