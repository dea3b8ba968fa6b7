"""Show how a prior from several trials, and the assurance under it, change with the assumed heterogeneity."""

import math
from dataclasses import replace
from typing import NamedTuple

from assurance.basics.errors import InputError
from assurance.engine.model.criteria import measure_of
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import probability
from assurance.engine.supplements import comparisons
from assurance.engine.supplements.focus import Focus
from assurance.priors import sources, spec, trials
from assurance.priors.stated import Mixture, Prior, Source
from assurance.procedures.declaration import Parameter
from assurance.study.prior_safeguards import no_effect_of, split_safeguards, vague_prior_for

_TOLERANCE = 3e-4


class HeterogeneityLevel(NamedTuple):
    word: str | None
    scale: float
    is_chosen: bool
    main: Prior | None
    """The trials give this prior at this heterogeneity. It is None if no valid prior results."""
    assurance: float | None


def _scales(source: Source) -> list[float]:
    chosen, sd = source.entries["heterogeneity"], sources.outcome_sd(source.entries)
    scales = [share * (sd or 4 * chosen) for share in trials.HETEROGENEITY.values()]
    return scales if trials.heterogeneity_word(chosen, sd or 4 * chosen) else sorted([*scales, chosen])


def across_heterogeneity(focus: Focus, parameter: Parameter) -> list[HeterogeneityLevel]:
    """Recompute a parameter's prior, and the assurance at the row's sizes, at each level of heterogeneity.

    The prior must come from several trials. Any weight that it puts on no effect or on a vague prior is kept.
    """
    variant = focus.variant
    stated = variant.study.parameters[parameter.name]
    assert isinstance(stated, Mixture)
    safeguarded = split_safeguards(stated, parameter, no_effect_of(variant.procedure, parameter, variant.study.null))
    assert isinstance(safeguarded.main, Mixture) and safeguarded.main.source
    source = safeguarded.main.source

    def assurance(main: Prior) -> float | None:
        if not focus.origin.sizes:
            return None
        whole = main
        if safeguarded.main is not stated:
            vague = (vague_prior_for(main, parameter),) if safeguarded.vague else ()
            whole = replace(stated, components=(main, *vague, *stated.components[1 + len(vague) :]))
        marginal = spec.restrict(whole, parameter.range, parameter.phrase)[0]
        changed = variant.with_prior(variant.joint_prior.with_marginal(parameter.name, marginal))
        if focus.part_of:
            trial, sizes, endpoint = focus.part_of
            assert sizes
            changed = comparisons.with_endpoint_prior(trial, endpoint, changed.joint_prior)
            return probability(measure_of(TrialModel(changed, sizes))(changed.tolerance).value)
        if (others := variant.other_trials) and others.name == parameter.name:
            assert isinstance(main, Mixture) and main.source
            predicted = spec.restrict(main, parameter.range, parameter.phrase)[0]
            others = replace(others, table=sources.table_of(main.source.entries), predicted=predicted, whole=marginal)
            changed = replace(changed, other_trials=others)
        return probability(measure_of(TrialModel(changed, focus.origin.sizes))(_TOLERANCE).value)

    choices = []
    for scale in _scales(source):
        word = trials.heterogeneity_word(scale, sources.outcome_sd(source.entries))
        is_chosen = math.isclose(scale, source.entries["heterogeneity"])
        try:
            main = spec.read_prior({"source": source.plain() | {"heterogeneity": scale}})
            spec.restrict(main, parameter.range, parameter.phrase)
            choices.append(HeterogeneityLevel(word, scale, is_chosen, main, assurance(main)))
        except InputError:
            choices.append(HeterogeneityLevel(word, scale, is_chosen, None, None))
    return choices
