"""Find the correlations of normal scores that give outcomes of any kind their stated correlations.

An outcome is a rising function of its score. Its covariance with another is a power series in the scores' correlation,
whose terms are the products of their Hermite coefficients (Mehler's formula).
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Array
from assurance.basics.matrices import square_root

SCORES = np.linspace(-7, 7, 2800)
"""Outcomes are given at these scores."""
_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
_TERMS = 120
_CORRELATIONS = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 401))


class Latent(NamedTuple):
    root: Array
    """Multiplies independent standard normal numbers to give each endpoint's score."""
    attained: Array
    """The outcomes' correlations, which are the stated ones wherever those are possible."""


@cache
def _weighted_hermite() -> Array:
    rows = [_WEIGHTS, SCORES * _WEIGHTS]
    for k in range(1, _TERMS):
        rows.append((SCORES * rows[k] - np.sqrt(k) * rows[k - 1]) / np.sqrt(k + 1))
    return np.array(rows[1:])


def _standardised(outcome: Array) -> Array:
    if outcome[0] == outcome[-1]:
        return SCORES  # An outcome that never varies has no correlation to match.
    centred = outcome - _WEIGHTS @ outcome
    return np.asarray(centred / np.sqrt(_WEIGHTS @ centred**2))


def _outcome_correlations(first: Array, second: Array) -> Array:
    """Return the correlation of two standardised outcomes at each of the scores' `_CORRELATIONS`."""
    terms = (_weighted_hermite() @ first) * (_weighted_hermite() @ second)
    found = np.polynomial.polynomial.polyval(_CORRELATIONS, [0, *terms])
    # The series is slow to converge at −1 and 1, where the correlation is known directly.
    missing = np.where(
        _CORRELATIONS > 0, _WEIGHTS @ (first * second) - found[-1], _WEIGHTS @ (first * second[::-1]) - found[0]
    )
    return np.asarray(np.maximum.accumulate(found + missing * np.abs(_CORRELATIONS) ** (3 * _TERMS)))


def latent_for(outcomes: Sequence[Array], stated: Array) -> Latent:
    """Match each pair's correlation as nearly as its outcomes allow, and then make the pairs possible together."""
    standard, latent, attained = list(map(_standardised, outcomes)), np.eye(len(stated)), np.eye(len(stated))
    curves = {(i, j): _outcome_correlations(standard[i], standard[j]) for i, j in combinations(range(len(stated)), 2)}
    for (i, j), curve in curves.items():
        latent[i, j] = latent[j, i] = np.interp(stated[i, j], curve, _CORRELATIONS) if stated[i, j] else 0.0
    root = square_root(latent)
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    for (i, j), curve in curves.items():
        attained[i, j] = attained[j, i] = np.interp(root[i] @ root[j], _CORRELATIONS, curve)
    return Latent(root, attained)
