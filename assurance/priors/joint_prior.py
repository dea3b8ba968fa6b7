"""Define the joint prior over all of a procedure's parameters."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers
from assurance.priors.marginal import Marginal, Points, Truncated


class JointPoints(NamedTuple):
    """Weighted points in several parameters represent a joint table, or the nodes of an integration rule."""

    columns: Mapping[str, Array]
    weights: Array

    def take(self, rows: Numbers) -> "JointPoints":
        return JointPoints({name: column[rows] for name, column in self.columns.items()}, self.weights[rows])

    def slices(self, rows: int) -> Iterator["JointPoints"]:
        if len(self.weights) <= rows:
            yield self
        else:
            yield from (self.take(slice(start, start + rows)) for start in range(0, len(self.weights), rows))


@dataclass(frozen=True)
class JointPrior:
    """A joint prior consists of marginal priors and, optionally, a joint table for the other parameters.

    The marginals are independent, except that the two in `pair` are joined by a Gaussian copula.
    """

    marginals: Mapping[str, Marginal]
    table: JointPoints | None = None
    pair: tuple[str, ...] = ()
    correlation: float = 0.0

    @property
    def names(self) -> list[str]:
        return [*(self.table.columns if self.table else ()), *self.marginals]

    @property
    def continuous_count(self) -> int:
        return sum(marginal.is_continuous for marginal in self.marginals.values())

    def stands_alone(self, name: str) -> bool:
        """Tell whether a parameter has its own marginal, in a joint prior with no table and no correlation."""
        return name in self.marginals and not (self.table or self.pair)

    def marginal(self, name: str) -> Marginal:
        if self.table and name in self.table.columns:
            return Marginal.of(Points(self.table.columns[name], self.table.weights))
        return self.marginals[name]

    def with_marginal(self, name: str, marginal: Marginal) -> "JointPrior":
        """Return a copy in which the parameter `name` has this prior, independently of the others."""
        table = self.table
        if table and name in table.columns:
            others = {key: column for key, column in table.columns.items() if key != name}
            table = JointPoints(others, table.weights) if others else None
        pair = () if name in self.pair else self.pair
        return replace(self, marginals={**self.marginals, name: marginal}, table=table, pair=pair)

    def mixture_components(self) -> Iterator[tuple[float, "JointPrior"]]:
        """Yield each combination of one part from every marginal mixture, as a probability and a joint prior."""
        for choice in itertools.product(*(marginal.parts for marginal in self.marginals.values())):
            parts = {name: Marginal.of(part) for name, (_, part) in zip(self.marginals, choice, strict=True)}
            yield math.prod(weight for weight, _ in choice), replace(self, marginals=parts)

    def on_pass_grid(self, count: int) -> "JointPrior":
        def gridded(marginal: Marginal) -> Marginal:
            return Marginal(
                tuple((w, p.pass_grid(count) if isinstance(p, Truncated) else p) for w, p in marginal.parts)
            )

        return replace(self, marginals={name: gridded(marginal) for name, marginal in self.marginals.items()})

    @property
    def dimensions(self) -> int:
        """Return how many uniform numbers a draw needs: one for the table, and one for each marginal."""
        return len(self.marginals) + 1

    def even_uniforms(self, count: int) -> Array:
        """Return uniform numbers for `draw` from a Kronecker sequence.

        They are spread more evenly than random numbers, which makes smoother charts.
        """
        primes = (n for n in itertools.count(2) if all(n % factor for factor in range(2, math.isqrt(n) + 1)))
        steps = np.sqrt(list(itertools.islice(primes, self.dimensions)))
        return np.modf(np.outer(steps, np.arange(1, count + 1)))[0]

    def draw(self, uniform: Array) -> dict[str, Array]:
        """Draw the parameters once for each column of `uniform`, which has `dimensions` rows."""
        by_name = dict(zip(self.marginals, uniform[1:], strict=True))
        if self.pair:
            first, second = (special.ndtri(by_name[name]) for name in self.pair)
            by_name[self.pair[1]] = special.ndtr(self.correlation * first + np.sqrt(1 - self.correlation**2) * second)
        drawn = {name: self.marginals[name].draw(numbers) for name, numbers in by_name.items()}
        if self.table:
            drawn |= self.table.take(np.searchsorted(np.cumsum(self.table.weights)[:-1], uniform[0])).columns
        return drawn
