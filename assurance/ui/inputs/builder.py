"""Builds a prior from judgement or from an earlier trial, and fills it in as an ordinary prior."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.priors import evidence, spec
from assurance.priors.families import FAMILIES
from assurance.priors.fitting import CLOSE_ENOUGH, Fit, fit_moments, fit_quantiles
from assurance.procedures.declaration import Parameter
from assurance.report.document import Cell, Column, Table
from assurance.report.wording import phrases
from assurance.study.series import read_series
from assurance.ui import blocks, session
from assurance.ui.drafts import priors
from assurance.ui.inputs.form import Form

PriorData = dict[str, Any]


class _Ask:
    """The builder's own fields for one prior."""

    def __init__(self, form: Form, at: str, parameter: Parameter) -> None:
        self.form, self.at, self.parameter = form, f"{at}.build", parameter
        self.centre, self.spread = priors.near(form.draft, at, parameter)
        ends = {"lower": parameter.range.low, "upper": parameter.range.high}
        self.limits = {side: end for side, end in ends.items() if math.isfinite(end)}

    def at_score(self, z: float) -> float:
        """A starting value, z spreads from the centre on the scale where the range has no ends."""
        allowed = self.parameter.range
        slope = (allowed.unbounded(self.centre + self.spread / 1000) - allowed.unbounded(self.centre)) * 1000
        return float(allowed.bounded(allowed.unbounded(self.centre) + z * slope))

    def numbers(self, *wanted: tuple[str, str, float]) -> list[Any]:
        """A row of fields, each a label, a line of help and a starting value."""
        for cell, (label, help, start) in zip(st.columns(len(wanted)), wanted, strict=True):
            with cell:
                self.form.text(f"{self.at}.{label}", label, help, text.number(start, 3))
        try:
            return [self.form.draft.number(f"{self.at}.{label}", label) for label, _, _ in wanted]
        except InputError as error:
            raise InputError("", f"{error.field}: {error.message}") from None

    def closest(self, key: tuple[Any, ...], fit: Callable[[], list[Fit]], headings: list[str], unit: str) -> PriorData:
        fits = session.computed(("fit", self.parameter.name, *key), lambda _: fit())
        labels = {found.prior["family"]: FAMILIES[found.prior["family"]].label for found in fits}
        rows: list[list[Cell]] = [
            [label, *found.achieved, found.gap] for label, found in zip(labels.values(), fits, strict=True)
        ]
        miss = Column("Miss", f"The largest miss, in {unit}. Up to {CLOSE_ENOUGH} counts as a fit.", 3)
        blocks.table(Table([Column("Family"), *(Column(heading, digits=3) for heading in headings), miss], rows))
        name = f"{self.at}.fit.{'+'.join(labels)}"
        family = self.form.pick(name, "Family to use", "They are listed best first.", labels)
        chosen = next(found for found in fits if found.prior["family"] == family)
        if not chosen.close:
            which = "This family does not fit" if fits[0].close else "No family fits"
            st.warning(f"{which} these numbers. Check them, or use a mixture or custom points.")
        return chosen.prior

    def weight(self) -> float:
        help = "1 takes the earlier trial at face value; 0.5 counts it as one of half the size."
        return float(self.numbers(("Weight of the earlier trial", help, 1))[0])


def _moments(ask: _Ask) -> PriorData:
    mean, sd = ask.numbers(("Mean", "Your expectation.", ask.centre), ("SD", "How unsure you are.", ask.spread))
    return ask.closest(("moments", mean, sd), lambda: fit_moments(mean, sd, **ask.limits), ["Mean", "SD"], "SDs")


def _from_quantiles(ask: _Ask, quantiles: dict[float, float]) -> PriorData:
    headings = [text.stated_percent(p) for p in sorted(quantiles)]
    return ask.closest(
        tuple(quantiles.items()), lambda: fit_quantiles(quantiles, **ask.limits), headings, "probability"
    )


def _level(ask: _Ask, label: str) -> float:
    (percent,) = ask.numbers((f"{label}, %", "Such as 95.", 95))
    if not 1 < percent < 100:
        raise InputError("", f"{label} is a percentage between 1 and 100, such as 95.")
    return float(percent) / 100


def _interval(ask: _Ask) -> PriorData:
    low, median, high = ask.numbers(
        ("Low", "The lower end of your interval.", ask.at_score(-1.96)),
        ("Median", "The true value is as likely above this as below.", ask.centre),
        ("High", "The upper end of your interval.", ask.at_score(1.96)),
    )
    tail = (1 - _level(ask, "Probability inside")) / 2
    return _from_quantiles(ask, {tail: low, 0.5: median, 1 - tail: high})


def _quantiles(ask: _Ask) -> PriorData:
    start = " ".join(text.number(ask.at_score(z), 3) for z in (-0.6745, 0, 0.6745))
    chances = ask.form.text(
        f"{ask.at}.probabilities", "Probabilities", "Three or more, such as 0.05 0.5 0.95.", "0.25 0.5 0.75"
    )
    values = ask.form.text(
        f"{ask.at}.quantiles", "Values", "The true value is below each with that probability.", start
    )
    first, second = read_series(chances), read_series(values)
    if not len(set(first)) == len(first) == len(second) <= 20:
        raise InputError("", "Give 3 to 20 different probabilities, and one value for each.")
    return _from_quantiles(ask, dict(zip(first, second, strict=True)))


def _responders(ask: _Ask) -> PriorData:
    wanted = (
        ("Responders", "Subjects with the outcome.", round(50 * ask.centre)),
        ("Out of", "Subjects in that group.", 50),
    )
    return evidence.prior_from_responders(*ask.numbers(*wanted), weight=ask.weight())


def _estimate(ask: _Ask, ratio: bool) -> PriorData:
    kinds = {"interval": "Confidence interval", "se": "Standard error"}
    estimate = ("Estimate", "What the earlier trial found.", ask.centre)
    if (
        ask.form.pick(f"{ask.at}.precision", "Precision given as", "Whichever the report gives.", kinds, buttons=True)
        == "se"
    ):
        label = "Standard error of its log" if ratio else "Standard error"
        found, se = ask.numbers(
            estimate,
            (label, "Of the estimate, not between subjects.", ask.spread / ask.centre if ratio else ask.spread),
        )
        return evidence.prior_from_estimate(found, se=se, ratio=ratio, weight=ask.weight())
    ends = (
        (f"{side} limit", "Of the confidence interval.", ask.at_score(z))
        for side, z in (("Lower", -1.96), ("Upper", 1.96))
    )
    found, *interval = ask.numbers(estimate, *ends)
    return evidence.prior_from_estimate(
        found, interval=interval, level=_level(ask, "Confidence"), ratio=ratio, weight=ask.weight()
    )


def _events(ask: _Ask) -> PriorData:
    ratio, events, allocation = ask.numbers(
        ("Estimate", "What the earlier trial found.", ask.centre),
        ("Events", "In both groups together.", 100),
        ("Allocation ratio", "One group's size over the other's.", 1),
    )
    return evidence.prior_from_events(ratio, events, allocation=allocation, weight=ask.weight())


def _sample_sd(ask: _Ask, variance: bool) -> PriorData:
    sd, df = ask.numbers(
        ("Sample SD", "The earlier trial's standard deviation.", ask.centre**0.5 if variance else ask.centre),
        ("Degrees of freedom", "Its subjects less its groups.", 40),
    )
    if not variance:
        st.caption("The variance then has an inverse-gamma prior. For the SD this gives the lognormal that matches it.")
    return evidence.prior_from_sd(sd, df, variance=variance, weight=ask.weight())


class _Source(NamedTuple):
    label: str
    ask: Callable[[_Ask], PriorData]


_JUDGEMENTS = {
    "interval": _Source("Judgement: a median and an interval", _interval),
    "moments": _Source("Judgement: a mean and SD", _moments),
    "quantiles": _Source("Judgement: three or more quantiles", _quantiles),
}
_TRIALS = {
    "responders": _Source("Earlier trial: responders out of n", _responders),
    "estimate": _Source("Earlier trial: an estimate and its precision", lambda ask: _estimate(ask, False)),
    "ratio": _Source("Earlier trial: an estimate and its precision", lambda ask: _estimate(ask, True)),
    "events": _Source("Earlier trial: an estimate and its events", _events),
    "sd": _Source("Earlier trial: a sample SD", lambda ask: _sample_sd(ask, False)),
    "variance": _Source("Earlier trial: a sample SD", lambda ask: _sample_sd(ask, True)),
}


def build(form: Form, at: str, parameter: Parameter) -> None:
    sources = _JUDGEMENTS | {kind: _TRIALS[kind] for kind in parameter.evidence}
    labels = {kind: source.label for kind, source in sources.items()}
    kind = form.pick(f"{at}.build.source", "Start from", f"What you know about {parameter.phrase}.", labels)
    try:
        data = sources[kind].ask(_Ask(form, at, parameter))
        prior = spec.read_prior({key: x if isinstance(x, str) else float(text.number(x, 6)) for key, x in data.items()})
    except InputError as error:
        st.error(blocks.literal(error.message))
        return

    def use() -> None:
        session.collect_typing()
        form.fields.update(priors.prior_fields(at, parameter, prior))
        form.draft.version += 1

    st.caption(f"This gives {phrases.prior(prior)}.")
    st.button("Use this prior", key=form.key(f"{at}:use"), type="primary", on_click=use)
