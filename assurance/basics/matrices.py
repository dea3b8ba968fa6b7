"""The two steps that turn independent normal numbers into correlated ones."""

import numpy as np

from assurance.basics.arrays import Array


def square_root(covariance: Array) -> Array:
    """Return the symmetric square root, which exists for a singular matrix too and changes smoothly with it."""
    variances, axes = np.linalg.eigh(covariance)
    root: Array = axes * np.sqrt(variances.clip(0)) @ axes.T
    return root


def mixed(weights: Array, rows: Array) -> Array:
    """Multiply a few long rows by a small matrix. The threads of `@` cost more than they save on a busy machine."""
    found: Array = np.einsum("ij,j...->i...", weights, rows)
    return found
