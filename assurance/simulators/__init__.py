"""Internal. Simulated trials: each function draws one trial's data for every row of parameters and tests it.

Nothing here imports a power formula, so that simulation is an independent check on them.
"""
