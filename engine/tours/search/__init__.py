"""The parts from which `lin_kernighan`, `eax` and `auto` are made."""
