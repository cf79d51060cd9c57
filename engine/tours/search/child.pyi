from engine.tours.search.network import Network

class Child:
    def __init__(self, network: Network) -> None: ...
