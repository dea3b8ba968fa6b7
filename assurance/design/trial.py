"""One trial: its sizes, its hypothesis and the details of its analysis."""

from dataclasses import dataclass
from typing import TypeAlias

from assurance.basics.arrays import Numbers
from assurance.design.hypothesis import Hypothesis

Sizes: TypeAlias = tuple[Numbers, ...]
"""The numbers that fix a trial's size. Its procedure's sampling says how many there are and what they count."""


@dataclass(frozen=True)
class ZeroRule:
    """What is added to a 2x2 table so that a statistic exists when a cell is empty."""

    value: float = 0.0001
    all_cells: bool = False

    def observed(self, successes: Numbers, size: int) -> tuple[Numbers, Numbers]:
        """A group's observed proportion and size, after the adjustment."""
        yes, no = (count + self.value * ((count == 0) | self.all_cells) for count in (successes, size - successes))
        return yes / (yes + no), yes + no


@dataclass(frozen=True)
class Trial:
    sizes: Sizes
    hypothesis: Hypothesis
    zero_rule: ZeroRule = ZeroRule()
    pass_quantiles: bool = False

    @property
    def n1(self) -> int:
        """Of two groups, the first: subjects, clusters or events on treatment."""
        return int(self.sizes[0])

    @property
    def n2(self) -> int:
        return int(self.sizes[1])

    def takes_normal_quantile(self, df: Numbers) -> Numbers:
        """The PASS manual's figures need the normal quantile for a t-test above 600 degrees of freedom."""
        return self.pass_quantiles & (df > 600)
