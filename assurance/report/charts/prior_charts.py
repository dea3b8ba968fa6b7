"""Pictures of priors."""

from collections.abc import Mapping

import numpy as np

from assurance.basics.arrays import Array
from assurance.priors.belief import Belief, Cloud
from assurance.priors.distributions import Marginal, Points
from assurance.procedures.declaration import Parameter
from assurance.report.document import Chart, Trace

_MOST_STEMS, _MOST_DOTS = 40, 1500


def window(marginal: Marginal) -> tuple[float, float]:
    """Where most of a prior lies, without letting a heavy tail flatten the rest."""
    far_low, low, high, far_high = (marginal.ppf(p) for p in (0.001, 0.1, 0.9, 0.999))
    reach = 1.5 * (high - low) or far_high - far_low
    return max(far_low, low - reach), min(far_high, high + reach)


def prior_traces(
    marginal: Marginal, ends: tuple[float, float] | None = None, *, log: bool = False, name: str = ""
) -> list[Trace]:
    """A density with its peak at 1, and stems for point masses: beside a density, as high as their probability."""
    spread, values, weights = [], [], []
    for weight, part in marginal.parts:
        distinct, index = np.unique(part.values, return_inverse=True) if isinstance(part, Points) else ((), ())
        if isinstance(part, Points) and len(distinct) <= _MOST_STEMS:
            values.append(distinct)
            weights.append(weight * np.bincount(index, part.weights))
        else:
            spread.append((weight, part))
    traces = []
    if spread:
        smooth = Marginal(tuple((weight / sum(w for w, _ in spread), part) for weight, part in spread))
        draws = [len(part.values) for _, part in spread if isinstance(part, Points)]
        bins = min(50, max(10, int(min(draws) ** 0.4))) if draws else 150
        edges = (np.geomspace if log else np.linspace)(*(ends or window(smooth)), bins + 1)
        mass = np.diff(smooth.cdf(edges))
        traces.append(Trace((edges[:-1] + edges[1:]) / 2, mass / (mass.max() or 1), "area", name))
    if values:
        heights = np.concatenate(weights)
        label = name and ("Point masses" if spread else name)
        traces.append(
            Trace(
                np.concatenate(values),
                heights if spread else heights / heights.max(),
                "stems",
                label,
                1 if spread else 0,
            )
        )
    return traces


def prior_chart(parameter: Parameter, marginal: Marginal) -> Chart:
    return Chart(f"Prior for {parameter.short}", parameter.symbol, "", prior_traces(marginal), y_range=(0, 1.12))


def joint_chart(first: Parameter, second: Parameter, cloud: Cloud) -> Chart:
    """A scatter with areas in proportion to weight; a long table is thinned in proportion to weight instead."""
    sizes: Array = 2 + 14 * np.sqrt(cloud.weights / cloud.weights.max())
    if len(cloud.weights) > _MOST_DOTS or (len(cloud.weights) > 60 and np.ptp(cloud.weights) == 0):
        marks = (np.arange(min(len(cloud.weights), _MOST_DOTS)) + 0.5) / min(len(cloud.weights), _MOST_DOTS)
        cloud = cloud.take(np.searchsorted(np.cumsum(cloud.weights)[:-1], marks))
        sizes = np.full(len(marks), 4.0)
    trace = Trace(cloud.columns[first.name], cloud.columns[second.name], "cloud", sizes=sizes)
    return Chart("Joint prior", first.symbol, second.symbol, [trace])


def copula_chart(belief: Belief, parameters: Mapping[str, Parameter]) -> Chart:
    count = 800
    cloud = Cloud(belief.draw(np.random.default_rng(1).random((belief.dimensions, count))), np.full(count, 1 / count))
    return joint_chart(parameters[belief.pair[0]], parameters[belief.pair[1]], cloud)
