"""Finds the size or the effect that reaches a target."""
