from engine.tours.search.network import Network

class Pool:
    def __init__(self, network: Network) -> None: ...
