"""This internal package holds the power formulas, on NumPy arrays. Group 1 is treatment and group 2 is control."""
