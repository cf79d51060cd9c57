"""The travelling salesman problem: its books, its changes and its algorithms."""
