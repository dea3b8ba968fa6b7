"""Averages over a prior."""
