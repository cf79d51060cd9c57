from typing import Any

class Trace:
    def columns(self) -> dict[str, list[Any]]: ...
