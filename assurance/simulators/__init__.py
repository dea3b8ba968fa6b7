"""This internal package simulates trials.

Each simulator draws one trial's data for every row of parameters, and analyses it at the given information fractions.
Nothing here imports a power formula, so that simulation is an independent check on them.
"""
