"""Warnings about the interim data of a trial under way."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from assurance.basics import text
from assurance.basics.arrays import Numbers, Values
from assurance.design.looks import TIE, InterimData
from assurance.engine.model.interim_data import NEAR_A_LOOK
from assurance.engine.model.updating import LARGEST_SUMMED, Update
from assurance.engine.model.variant import probability
from assurance.study.decision_checks import counted_parameters

_SURPRISING = 0.005
"""Data whose tail probability under the prior is below this conflict with the prior."""


def update_warnings(update: Update) -> Iterator[str]:
    yield from _conflicts(update)
    if data := update.data:
        yield from _about_the_look(update, data)
        yield from _about_the_form(update, data)
    elif (observed := update.model.variant.study.observed) and observed.so_far:
        share = observed.so_far / float(update.model.planned_information(update.model.variant.centres))
        if (behind := sum(look < share for look in update.trial.plan.looks)) > update.passed:
            yield (
                f"The events so far are more than look {behind} needs, yet the chance of success still counts on that "
                "look. If the trial went on past it, say so."
            )


def _tail_probabilities(update: Update, values: Values) -> dict[str, Numbers]:
    """Return the chance of each thing that was seen, or of a lower value of it, by the words for it."""
    data, variant = update.data, update.model.variant
    if not data:
        return {"getting past this look": update.likelihood(values)}
    looks = update.trial.normal_looks(update.approximate(values))
    found = {"a result this far out": special.ndtr(looks.surprise(data))}
    if data.spread:
        half = data.spread.df / 2
        found["an interval of this width"] = special.gammainc(half, half * looks.relative_spread(data.spread) ** 2)
    if data.counts and len(data.counts.sizes) > 1:
        control = counted_parameters(variant.procedure, variant.study.sampling)[-1]
        x, n = data.counts.responders[-1], data.counts.sizes[-1]
        below = special.bdtr(x - 1, n, values[control]) if x else 0.0
        found["a control count this far out"] = (below + special.bdtr(x, n, values[control])) / 2
    return found


def _conflicts(update: Update) -> Iterator[str]:
    model = update.model
    basis = "the prior" if model.variant.study.has_priors else "the assumed values"
    events = list(_tail_probabilities(update, model.variant.centres))
    averages = model.averages(lambda values: list(_tail_probabilities(update, values).values()), len(events))
    below = np.array([probability(average(2e-4).value) for average in averages])
    chances = np.minimum(below, 1 - below) if update.data else below
    if chances.min() < _SURPRISING:
        yield (
            f"The interim data conflict with {basis}, under which {events[int(chances.argmin())]} has a chance of "
            f"{text.percent(max(chances.min(), 1e-4))}. Check the data's sign and scale. If they are right, the chance "
            f"of success leans on {basis} more than it should: try a wider or a robust prior."
        )


def _about_the_look(update: Update, data: InterimData) -> Iterator[str]:
    if not data.look:
        return
    model, bounds, index = update.model, update.trial.bounds, data.look - 1
    observed, planned = model.variant.study.observed, model.sequential().plan.looks[index]
    where = f"The data hold {text.percent(data.information)} of the information"
    units_off = abs(data.information - planned) * float(model.planned_information(model.variant.centres))
    if observed and observed.look is None and units_off > (len(model.sizes) / 2 if observed.z is None else 1e-6):
        yield (
            f"{where}, so they are taken to be from look {data.look}, which was planned at {text.percent(planned)}. "
            "That look is then over. If it is still to come, say that the data are from no planned look."
        )
    elif abs(data.information - planned) > 3 * NEAR_A_LOOK:
        yield f"{where}, but look {data.look} was planned at {text.percent(planned)}. Check the look and the size."
    low, high = bounds.lower[index], bounds.efficacy[index]
    if not low + TIE < data.z <= high:
        kind, bound = ("efficacy", high) if data.z > high else ("futility", bounds.futility[index])
        if bounds.two_sided and data.z < -high:
            kind, bound = "harm", -high
        yield (
            f"The statistic (z = {data.z:.2f}) is beyond the {kind} bound of look {data.look} (z = {bound:.2f}), where "
            "the plan stops the trial. The chances given are for going on."
        )


def _about_the_form(update: Update, data: InterimData) -> Iterator[str]:
    model, observed = update.model, update.model.variant.study.observed
    assert observed
    if observed.form == "estimate" and not observed.so_far:
        yield (
            f"The information so far, {text.percent(data.information)}, is a guess from the interval's width and the "
            "assumed values. Give the size so far as well."
        )
    if data.counts and not observed.responders:
        yield f"The interim result is taken as {data.counts.responders[0]:,} of {data.counts.sizes[0]:,} subjects."
    elif model.is_enumerated and not data.counts:
        yield (
            "Without the counts in each group, the rest of this trial follows the normal approximation. Give the "
            "counts to have it summed exactly."
        )
    if data.counts and not update.is_summed:
        yield f"With more than {LARGEST_SUMMED:,} subjects in a group, the rest of the trial is approximate, not exact."
