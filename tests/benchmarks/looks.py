"""Seeded trials with looks or interim data, beside simulated real trials: `python -m tests.benchmarks.looks`.

Its arguments are the first seed, the number of designs of each kind, and any kinds to keep to. It prints where each
method is off, and fails if a stopping chance, the assurance or the predictive probability is over 0.02 off unwarned.
"""

import math
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

import assurance
from assurance.decisions.decision import SUCCESS
from assurance.design.analyses import SimulatedTrials
from assurance.design.looks import Ending
from assurance.design.statistic import Studentised
from assurance.engine.integration.meter import Meter
from assurance.engine.model.estimates import estimate_at_z
from assurance.engine.model.updating import Update
from assurance.engine.supplements.focus import focus_on
from assurance.engine.supplements.simulation import simulate, simulate_update
from assurance.study.decision_checks import counted_parameters
from tests.benchmarks import accuracy, survival_map
from tests.benchmarks.accuracy import WARNING, sizes, spread
from tests.studies import lognormal

MISS, HARMLESS = 0.02, 0.01
ROUNDS, ROUNDS_IF_WARNED = 40, 2
PLANS = ([0.5], [0.5], [0.3], [0.75], [1 / 3, 2 / 3], [0.5, 0.75], [0.4, 0.8, 0.9], [0.2, 0.4, 0.6, 0.8])
FORMS = ("look", "z", "estimate", "interval", "counts")
OTHER_WARNINGS = ("is a guess from", "conflict with")
"""Data that draw one of these warnings are drawn again, as such a figure is not offered as reliable."""


def pick(rng, *options):
    return options[rng.integers(len(options))]


def two_means(rng):
    n1, n2 = sizes(rng, 8, 600)
    return "means-equal-variance", {"sd": 1}, {"n1": n1, "n2": n2}, (1 / n1 + 1 / n2) ** 0.5


def one_mean(rng):
    n = round(spread(rng, 10, 600))
    return "mean-one-group", {"mean": 0, "sd": 1}, {"n": n}, n**-0.5


def crossover_or_ratio(rng):
    (n1, n2), procedure = sizes(rng, 6, 200), pick(rng, "means-crossover", "means-ratio", "means-ratio-crossover")
    se = ((1 / n1 + 1 / n2) / (2 if "crossover" in procedure else 1)) ** 0.5
    parameters, unit = ({"cv": 0.4}, 0.385) if "ratio" in procedure else ({"sd": 1}, 1)
    return procedure, parameters, {"n1": n1, "n2": n2}, unit * se


def welch(rng):
    (n1, n2), sd = sizes(rng, 8, 400), spread(rng, 1 / 3, 3)
    return "means-unequal-variance", {"sd1": sd, "sd2": 1}, {"n1": n1, "n2": n2}, (sd**2 / n1 + 1 / n2) ** 0.5


def proportions(rng):
    procedure, parameters, size, se = accuracy.proportions(rng)
    scale = pick(rng, 1, 1, 4) if max(size.values()) < 5000 else 1
    return procedure, parameters, {key: n * scale for key, n in size.items()}, se / scale**0.5


def rates(rng):
    n1, n2 = sizes(rng, 12, 200)
    return accuracy.rates(rng, n1, n2, spread(rng, 15, 1500), pick(rng, 0, spread(rng, 0.1, 2)))


def clusters(rng):
    while True:
        procedure, parameters, size, se = pick(rng, accuracy.cluster_means, accuracy.cluster_proportions)(rng)
        if min(size.values()) >= 6:
            return procedure, parameters, size, se


def of_family(family, rng):
    while (data := accuracy.design(family, rng, with_exact_tests=True))["alternative"] == "equivalence":
        pass
    return data | {"criterion": "assurance"}


def survival(kinds, rng):
    data, events, _ = survival_map.design(survival_map.KINDS[pick(rng, *kinds)], rng, events=(40, 500))
    parameters = data["parameters"]
    if "max_duration" in parameters and rng.random() < 0.6:
        duration = assurance.run(data).rows[0]["duration"]
        parameters["max_duration"] = duration * rng.uniform(0.65, 1.1)
    centre, sd = math.log(parameters["hazard_ratio"]), 2 * spread(rng, 0.3, 1.5) / events**0.5
    if (chance := rng.random()) < 0.3:
        parameters["hazard_ratio"] = lognormal(centre, sd)
    elif chance < 0.4:
        earlier = {"estimates": list(np.exp(centre + sd * np.array([-1, 0, 1]))), "ses": [sd] * 3, "heterogeneity": sd}
        parameters["hazard_ratio"] = {"source": {"kind": "trials", "ratio": True} | earlier}
        data["success"] = {"trials": 2, "same_effect": False}
    if rng.random() < 0.25:
        data |= {"alternative": "two-sided", "alpha": 2 * data["alpha"]}
    return data


KINDS = {
    "t and z, two groups": partial(of_family, two_means),
    "t and z, one group": partial(of_family, one_mean),
    "Crossovers and ratios": partial(of_family, crossover_or_ratio),
    "Welch": partial(of_family, welch),
    "Two proportions": partial(of_family, proportions),
    "One proportion": partial(of_family, accuracy.one_proportion),
    "Rates": partial(of_family, rates),
    "Clusters": partial(of_family, clusters),
    "Log-rank": partial(survival, (0, 1, 2, 3)),
    "Event-driven": partial(survival, (4,)),
}


def plan(rng, towards):
    """`towards` gives the effect that lies a share of the way from the null to the true one."""
    looks = pick(rng, *PLANS)
    futility = pick(
        rng,
        None,
        None,
        {"rule": "z", "values": [round(rng.uniform(-0.3, 1) * t, 1) for t in looks]},
        {"rule": "conditional-power", "values": [0.2] * len(looks)},
        {"rule": "predictive-power", "values": [0.1] * len(looks)},
        {"rule": "obrien-fleming", "beta": 0.2},
        {"rule": "effect", "values": [towards(pick(rng, 0, 0.2))] * len(looks)},
    )
    efficacy = pick(rng, "obrien-fleming", "obrien-fleming", "pocock", "none" if futility else "pocock")
    binding = bool(futility) and rng.random() < 0.2 and "values" in futility
    return {"looks": looks, "efficacy": {"rule": efficacy}, "futility": futility, "binding": binding}


def model_of(result):
    return focus_on(result, 0, Meter()).model


def design(kind, rng):
    """A study with looks, interim data or both."""
    data = KINDS[kind](rng)
    variant = model_of(assurance.run(data)).variant
    null, true = variant.hypothesis.nulls[0], float(variant.effect(variant.centres))
    data["higher"] = "better" if true > null else "worse"

    def towards(share):
        return null * (true / null) ** share if variant.procedure.effect.ratio else null + share * (true - null)

    form = pick(rng, *FORMS) if rng.random() < 0.45 else None
    if form in (None, "look") or rng.random() < 0.6:
        data["interim"] = plan(rng, towards)
    rule = data.setdefault("success", {})
    if rng.random() < 0.2:
        rule["estimate"] = towards(rng.uniform(0.6, 1))
    if rng.random() < 0.15 and "trials" not in rule:
        rule |= pick(rng, {"trials": 2}, {"trials": 3, "needed": 2})
    methods = variant.procedure.power_methods(variant.study.names, [data["test"]], with_looks="interim" in data)
    data.setdefault("power_method", pick(rng, "approximate", *methods))
    if form:
        data["observed"] = interim_result(rng, model_of(assurance.run(data)), form)
    return data


def drawn(model, rng, count):
    variant = model.variant
    values = variant.possible_values(rng.random((variant.joint_prior.dimensions, count)))
    return SimulatedTrials(variant.test.simulate, rng, values, model.trial)


def standard_error(model, analysis, near):
    other = near * math.exp(1e-5) if model.variant.procedure.effect.ratio else near + 1e-5
    return analysis.standard_error(near, other, 1e-5)


def interim_result(rng, model, form):
    """What one simulated trial shows, at a planned look or between looks."""
    variant, looks, tail = model.variant, model.sequential().plan.looks, model.decision.benefit_tail
    look = int(rng.integers(form == "look", len(looks) + 1))
    if form == "look":
        return {"look": look}
    t, trials = looks[look - 1] if look else pick(rng, 0.25, 0.45, 0.6, 0.85), drawn(model, rng, 20)
    groups, counted = model.trial.sizes_at(t), counted_parameters(variant.procedure, variant.study.sampling)
    if form == "counts" and counted:
        responders = [int(rng.binomial(n, trials.values[p][0])) for p, n in zip(counted, groups, strict=True)]
        return {"responders": responders, "sizes": list(groups), "look": look}
    (now,) = trials.run([t])
    z, so_far = np.ravel(now.z(tail))[0], round(t * float(model.planned_information(variant.centres)))
    if now.reached is not None and now.reached[0] < t:
        raise assurance.InputError("observed", "The trial ended before this look.")
    if form in ("z", "counts") or not np.isfinite(z):
        return {"information": t, "z": float(z), "look": look}
    so_far = so_far if variant.test.real else sum(groups)
    if form == "estimate":
        return {"estimate": estimate_at_z(model, z, t, tail), "so_far": so_far, "look": look}
    se, quantile = standard_error(model, now, tail.null)[0], special.ndtri(0.975)
    if isinstance(model.formulas.approximate(variant.centres, model.trial), Studentised):
        quantile = special.stdtrit(np.ravel(now.df)[0], 0.975)
    steps = se * (now.statistic(tail.null, 0)[0] + np.array([0, -quantile, quantile]))
    ends = tail.null * np.exp(steps) if variant.procedure.effect.ratio else tail.null + steps
    return dict(zip(("estimate", "low", "high"), map(float, ends), strict=True)) | {"so_far": so_far, "look": look}


def at_outset(model, keys, seed):
    """The successes and the trials for each key."""
    found = simulate(model, 40_000, seed)
    return {key: (found.totals[SUCCESS if key == "assurance" else key], found.trials) for key in keys}


def under_way(model, seed):
    """The successes among whole trials that show nearly the same interim result, and the number of those trials."""
    update, variant, rng = Update(model), model.variant, np.random.default_rng(seed)
    data, observed, tail = update.data, variant.study.observed, update.trial.benefit_tail
    if not data or data.counts:
        found = simulate_update(update, 100_000, seed)
        return {"predictive": (found.successes, found.trials)}
    fractions = [data.information, *(t for t in update.trial.bounds.fractions if t > data.information + 1e-9)]
    each = variant.procedure.simulation_draws(variant.centres, model.trial) * len(fractions)
    window, totals, batch = 0.04 if variant.test.statistic else 0.15, np.zeros(2), min(50_000, 500_000 // each + 1)
    for _ in range(min(6 * 50_000, 6 * 10**7 // each) // batch):
        trials = drawn(model, rng, batch)
        now, *later = trials.run(fractions)
        is_alone = observed.form == "estimate-alone"
        alike = np.abs(now.statistic(observed.estimate, 0) if is_alone else now.z(tail) - data.z) < window
        if is_alone:
            # The window is wider for a larger standard error, which thinning makes up for.
            precision = np.where(alike, 1 / standard_error(model, now, observed.estimate), 0)
            alike &= rng.random(alike.shape) * precision.max() < precision
        if data.spread:
            relative = standard_error(model, now, tail.null) / data.spread.se
            alike &= np.abs(np.log(relative)) < 0.3 / math.sqrt(2 * data.spread.df)
        if now.reached is not None:
            alike &= now.reached >= data.information
        won = update.trial.follow(later)(Ending.WON).any(axis=0)[alike]
        if alike.any():
            kept = replace(trials, values={name: x[alike] for name, x in trials.values.items()})
            totals += model.decision.simulate_others(won, kept).sum(), alike.sum()
    return {"predictive": tuple(totals)}


def settled(row, run, rounds):
    """Each gap and its standard error, with more trials wherever chance could hide a miss or make one up."""
    totals, gaps = defaultdict(lambda: np.zeros(2)), {}
    for seed in range(1, rounds + 1):
        with np.errstate(all="ignore"):
            found = run(seed)
        for key, counts in found.items():
            totals[key] += counts
            share, trials = totals[key][0] / max(totals[key][1], 1), max(totals[key][1], 1)
            gaps[key] = share - row[key], math.sqrt(max(share * (1 - share), 3 / trials) / trials)
        is_off = any(abs(gap) - 3.5 * error > MISS for gap, error in gaps.values())
        if is_off or all(abs(gap) + 2 * error < MISS for gap, error in gaps.values()):
            break
    return gaps


class Outcome(NamedTuple):
    study: dict
    gaps: dict
    """The real figure less the row's, and its standard error, by the figure's key."""
    warning: str

    @property
    def largest(self):
        """The largest gap among those that are known well enough to say."""
        return max((abs(gap) for gap, error in self.gaps.values() if error < 0.008 or abs(gap) > 4 * error), default=0)

    @property
    def is_missed(self):
        return self.largest > MISS and not self.warning

    @property
    def is_needless(self):
        return bool(self.warning) and all(abs(gap) + error < HARMLESS for gap, error in self.gaps.values())


def outcome(kind, seed, refusals=None):
    rng = np.random.default_rng([seed, *kind.encode()])
    while True:
        try:
            with np.errstate(all="ignore"):
                data = design(kind, rng)
            result = assurance.run(data)
        except assurance.InputError as error:
            (refusals if refusals is not None else Counter())[f"{error.field}: {error.message[:60]}"] += 1
            continue
        if not any(words in warning for words in OTHER_WARNINGS for warning in result.warnings):
            break
    (row,), model = result.rows, model_of(result)
    assert all(np.isfinite(x) for x in row.values() if isinstance(x, float)), data
    warning = next((found for found in result.warnings if found.startswith(WARNING)), "")
    rounds = ROUNDS_IF_WARNED if warning else ROUNDS
    keys = ["assurance", *(key for key in row if "_at_" in key)]
    gaps = settled({"assurance": row["power"]} | row, partial(at_outset, model, keys), rounds)
    if "observed" in data:
        gaps |= settled(row, partial(under_way, model), rounds)
    return Outcome(data, gaps, warning)


def main(first, count, kinds):
    print(
        "| Kind | Method | Designs | Off by over 0.02 | Of those, not warned | Largest gap | Largest not warned ",
        end="",
    )
    print("| Warned, yet off by under 0.01 |\n" + "|---" * 8 + "|")
    missed, refusals = [], Counter()
    for kind in kinds:
        by_method = defaultdict(list)
        for seed in range(first, first + count):
            one = outcome(kind, seed, refusals)
            by_method[one.study["power_method"]].append(one)
            missed += [f"{kind}, seed {seed}: {one}"] if one.is_missed else []
        for method, found in sorted(by_method.items()):
            gaps, quiet = np.array([one.largest for one in found]), np.array([not one.warning for one in found])
            counts = (len(found), (gaps > MISS).sum(), (gaps > MISS)[quiet].sum())
            largest = (f"{gaps.max():.3f}", f"{gaps[quiet].max(initial=0):.3f}")
            needless = sum(one.is_needless for one in found)
            print("", kind, method, *counts, *largest, needless, "", sep=" | ", flush=True)
    print(*(f"Refused {times} times: {why}" for why, times in refusals.most_common()), *missed, sep="\n")
    return bool(missed)


if __name__ == "__main__":
    start, each = map(int, (sys.argv[1:3] + ["0", "40"][len(sys.argv[1:3]) :]))
    sys.exit(main(start, each, sys.argv[3:] or KINDS))
