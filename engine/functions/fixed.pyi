DEFINITIONS: dict[str, object]
