from engine.graphs.graph import Graph

class KdTree:
    def __init__(self, graph: Graph) -> None: ...
