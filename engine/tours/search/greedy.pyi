from engine.tours.search.network import Network

class Greedy:
    def __init__(self, network: Network) -> None: ...
