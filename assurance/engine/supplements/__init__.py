"""What is worked out about a finished row: curves, its split, sensitivity and simulation."""
