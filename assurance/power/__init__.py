"""Internal. Power formulas on NumPy arrays. Group 1 is treatment and group 2 control."""
