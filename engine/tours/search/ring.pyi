from engine.tours.search.network import Network

class Ring:
    length: float
    def __init__(self, network: Network) -> None: ...
