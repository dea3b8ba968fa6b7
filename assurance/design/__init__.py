"""Internal. One trial's sizes and hypothesis: the terms that formulas, simulators and decisions share."""
