"""The true values behind every hypothesis of a trial with several arms or endpoints."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.basics.matrices import mixed, square_root
from assurance.priors.joint_prior import JointPrior
from assurance.priors.marginal import Marginal, Points
from assurance.procedures.declaration import Procedure

_NEARLY = 1e-16


def _is_fixed(marginal: Marginal) -> bool:
    return all(isinstance(part, Points) and np.all(part.values == marginal.centre) for _, part in marginal.parts)


def _in_order_of(scores: Array, effects: Array) -> Numbers:
    """Return the reordering of some draws that gives their effects the same ranks as these scores."""
    order = np.empty(len(scores), dtype=int)
    order[np.argsort(scores)] = np.argsort(effects, kind="stable")
    return order


@dataclass(frozen=True)
class EndpointPrior:
    """The prior of one endpoint's parameters in the first arm."""

    procedure: Procedure
    joint_prior: JointPrior
    stated: str
    """The name of the parameter by which the effect is stated."""
    benefit: int
    """The sign of the change in the effect that is a benefit."""

    @cached_property
    def varying(self) -> list[int]:
        """The rows of uniform numbers that a draw depends on. The one that states the effect is first."""
        names = ["", *self.joint_prior.marginals]
        rows = [row for row, name in enumerate(names[1:], 1) if not _is_fixed(self.joint_prior.marginals[name])]
        rows += [0] * bool(self.joint_prior.table)
        return sorted(rows, key=lambda row: (names[row] != self.stated, bool(row)))

    def draw(self, score: Array, others: Sequence[Array]) -> dict[str, Numbers]:
        """Draw the parameters, with a benefit that rises with this normal score, from further uniform numbers."""
        joint_prior, procedure = self.joint_prior, self.procedure
        fixed = {name: x.centre for name, x in joint_prior.marginals.items() if _is_fixed(x)}
        if not self.varying:
            return procedure.complete(fixed)
        uniform = np.full((joint_prior.dimensions, len(score)), 0.5)
        first = special.ndtr(self.benefit * score).clip(_NEARLY, 1 - _NEARLY)
        uniform[self.varying] = [first, *others[1:]]
        drawn = self._possible(uniform)
        effects = np.broadcast_to(procedure.complete(drawn)[procedure.effect.parameter.name], score.shape)
        if effects.min() == effects.max():
            # A fixed effect ignores the copula, so nothing else may follow the score in its place.
            uniform[self.varying] = others
            return procedure.complete(self._possible(uniform) | fixed)
        order = _in_order_of(first, effects)
        return procedure.complete({name: x[order] for name, x in drawn.items()} | fixed)

    def _possible(self, uniform: Array) -> dict[str, Array]:
        """Draw again, within the same components of any mixtures, wherever a derived parameter is out of range."""
        drawn = self.joint_prior.draw(uniform)
        rng = np.random.default_rng(int(uniform[self.varying[0], 0] * 2**52))
        while (again := np.flatnonzero(~np.broadcast_to(self.procedure.possible(drawn), uniform.shape[1]))).size:
            fresh = rng.random((len(uniform), len(again)))
            for row, marginal in enumerate(self.joint_prior.marginals.values(), 1):
                edges = np.cumsum([0, *(weight for weight, _ in marginal.parts)])
                part = np.searchsorted(edges[1:-1], uniform[row, again])
                fresh[row] = edges[part] + fresh[row] * np.diff(edges)[part]
            for name, values in self.joint_prior.draw(fresh).items():
                drawn[name][again] = values
        return drawn

    def with_share(self, values: Values, share: Numbers) -> dict[str, Numbers]:
        """Return the given parameters of an arm that has this share of the effect in `values`."""
        effect = self.procedure.effect
        whole = values[effect.parameter.name]
        with np.errstate(over="ignore"):
            own = np.clip(np.power(whole, share), 1e-100, 1e100) if effect.ratio else share * whole
        others = {name: x for name, x in values.items() if name not in self.procedure.effect_input}
        return others | {effect.parameter.name: own}

    def with_stated(self, values: Values, value: Numbers) -> dict[str, Numbers]:
        """Return the given parameters of an arm that has its own value of the parameter that states the effect."""
        return {name: values[name] for name in self.joint_prior.names} | {self.stated: value}


class ArmPrior(NamedTuple):
    marginals: Sequence[Marginal]
    """The arm's own prior, or its one share, or its share for each endpoint."""
    is_share: bool


@dataclass(frozen=True, eq=False)
class FamilyPrior:
    """Each draw is a list of the true values for every hypothesis, through the arms of each endpoint in turn."""

    endpoints: Sequence[EndpointPrior]
    arms: Sequence[ArmPrior]
    copula: Array
    """The correlations of benefit between the endpoints, or with one endpoint between the arms."""

    @cached_property
    def dimensions(self) -> int:
        """The number of uniform numbers that a draw takes, which is 0 if everything is fixed."""
        own = sum(len(endpoint.varying) for endpoint in self.endpoints)
        own += sum(not _is_fixed(marginal) for arm in self.arms for marginal in arm.marginals)
        return own and own + len(self.copula)

    def draw(self, uniform: Array) -> list[dict[str, Numbers]]:
        """Draw the given parameters for each column of `uniform`. A fixed parameter stays a single number."""
        scores, rest = (
            mixed(square_root(self.copula), special.ndtri(uniform[: len(self.copula)])),
            iter(uniform[len(self.copula) :]),
        )
        firsts = [
            endpoint.draw(score, [next(rest) for _ in endpoint.varying])
            for endpoint, score in zip(self.endpoints, scores, strict=False)
        ]
        return self._by_hypothesis(firsts, [list(self._of_arm(index, scores, rest)) for index in range(len(self.arms))])

    def _of_arm(self, index: int, scores: Array, rest: Iterator[Array]) -> Iterator[Numbers]:
        arm, endpoint = self.arms[index], self.endpoints[0]
        for marginal in arm.marginals:
            if _is_fixed(marginal):
                yield marginal.centre
            elif arm.is_share:
                yield marginal.draw(next(rest))
            else:
                chances = special.ndtr(self._direction * endpoint.benefit * scores[index + 1])
                drawn = marginal.draw(chances)
                yield drawn[_in_order_of(chances, drawn)]

    @cached_property
    def _direction(self) -> int:
        """The sign of the change in the effect when the parameter that states it rises."""
        endpoint = self.endpoints[0]
        typical = {name: endpoint.procedure.parameters[name].typical for name in endpoint.joint_prior.names}
        moved = typical | {endpoint.stated: typical[endpoint.stated] + np.array([0, 1e-6])}
        before, after = endpoint.procedure.complete(moved)[endpoint.procedure.effect.parameter.name]
        return 1 if after > before else -1

    def at_centres(self, firsts: Sequence[Values]) -> list[dict[str, Numbers]]:
        """Return the given parameters from the first arm's values on each endpoint, with the arms at their means."""
        return self._by_hypothesis(firsts, [[marginal.centre for marginal in arm.marginals] for arm in self.arms])

    def _by_hypothesis(self, firsts: Sequence[Values], arms: Sequence[Sequence[Numbers]]) -> list[dict[str, Numbers]]:
        found = []
        for index, (endpoint, values) in enumerate(zip(self.endpoints, firsts, strict=True)):
            found.append(endpoint.with_stated(values, values[endpoint.stated]))
            for arm, own in zip(self.arms, arms, strict=True):
                restate = endpoint.with_share if arm.is_share else endpoint.with_stated
                found.append(restate(values, own[index % len(own)]))
        return found

    def completed(self, given: Sequence[Values]) -> list[Values]:
        """Add the derived parameters. A treated value that an arm would put out of range is held at the range's end."""
        each = 1 + len(self.arms)
        return [self.endpoints[index // each].procedure.complete(values) for index, values in enumerate(given)]
