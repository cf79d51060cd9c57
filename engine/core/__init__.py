"""What every solver stands on: random streams, maths, memory, the books and the driver."""
