"""Every pair of the options for a trial's decision works, and agrees with simulated trials."""

from itertools import combinations

import pytest

import assurance
from assurance.engine.integration.meter import Meter
from assurance.engine.model.updating import Update
from assurance.engine.supplements.focus import focus_on
from assurance.engine.supplements.simulation import simulate, simulate_update
from tests.studies import beta, lognormal, means, normal, proportions, row, study
from tests.together.random_studies import require_kept_whole, require_reports

OPTIONS = {
    "two-sided": {"alternative": "two-sided", "alpha": 0.05},
    "exact": {"power_method": "exact"},
    "looks": {"interim": {"looks": [0.6]}},
    "futility": {"interim": {"looks": [0.6], "efficacy": {"rule": "none"}, "futility": {"rule": "z", "values": [0.7]}}},
    "threshold": {"success": {"estimate": 0.13}},
    "two trials": {"success": {"trials": 2}},
    "results": {"observed": {"responders": [52, 41], "sizes": [100, 100]}},
}


def combined(names):
    data = proportions(beta(53, 47), beta(40, 60), 250)
    for name in names:
        for key, value in OPTIONS[name].items():
            data[key] = value | data.get(key, {}) if isinstance(value, dict) else value
    if {"looks", "futility"} <= set(names):
        data["interim"]["efficacy"] = {"rule": "pocock"}
    return data


@pytest.mark.parametrize("names", [*combinations(OPTIONS, 2), tuple(OPTIONS)], ids=", ".join)
def test_options_together(names):
    result = assurance.run(combined(names))
    focus = focus_on(result, 0, Meter())
    simulated = simulate(focus.model, 20_000)
    pairs = {key: simulated.of(key) for key in simulated.totals if key in focus.row} | {"assurance": simulated}
    if "two-sided" in names:
        pairs["assurance_favourable"] = simulated.of("favourable")
    if "results" in names:
        pairs["predictive"] = simulate_update(Update(focus.model), 20_000)
    for key, found in pairs.items():
        (low, high), allowance = found.interval(0.9999), 0 if "exact" in names or key == "predictive" else 0.01
        assert low - allowance <= focus.row[key] <= high + allowance, key
    require_kept_whole(result.study)
    if len(names) > 2 or names[0] == "two-sided":
        require_reports(result, focus, [], analyses=len(names) > 2)


PRIOR = means(normal(0.3, 0.12), 1, 200)
FUTILITY, SEEN = {"looks": [0.5], "futility": {"rule": "z", "values": [0.5]}}, {"information": 0.5, "z": 1.6}
SURVIVAL = study("survival-logrank", "logrank", {"hazard_ratio": lognormal(-0.287682072, 0.12)}, 200)


# By an independent implementation, which integrates the normal densities directly.
@pytest.mark.parametrize(
    ("data", "key", "expected"),
    [
        (PRIOR | OPTIONS["two-sided"] | {"interim": FUTILITY}, "assurance_favourable", 0.73490123),
        (PRIOR | OPTIONS["two-sided"] | {"success": {"estimate": 0.25}}, "assurance_favourable", 0.62555078),
        (SURVIVAL | OPTIONS["two-sided"] | {"observed": SEEN}, "predictive", 0.71615805),
        (PRIOR | {"interim": FUTILITY, "success": {"estimate": 0.25}}, "assurance", 0.62598489),
        (PRIOR | {"observed": SEEN, "success": {"estimate": 0.25}}, "predictive", 0.48913535),
        (PRIOR | {"observed": SEEN, "success": {"trials": 2}}, "predictive", 0.56008707),
    ],
)
def test_normal_statistics(data, key, expected):
    assert row(data)[key] == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize("higher", ["better", "worse"])
def test_harm_is_counted_beside_a_futility_bound(higher):
    """The prior is wide, so much of it lies in harm."""
    plan = {"looks": [0.3, 0.6], "efficacy": {"rule": "pocock"}, "futility": {"rule": "z", "values": [None, 0]}}
    data = means(normal(0.08, 0.3), 1, 200, interim=plan, higher=higher, **OPTIONS["two-sided"])
    focus = focus_on(assurance.run(data), 0, Meter())
    simulated = simulate(focus.model)
    for key in ("success_at_1", "success_at_2", "success_at_3", "favourable_at_2", "futility_at_2"):
        low, high = simulated.of(key).interval(0.9999)
        assert low <= focus.row[key] <= high
    assert focus.row["assurance"] - focus.row["assurance_favourable"] > 0.1
    by_recursion = row(data | {"power_method": "each-look"})
    assert by_recursion["assurance"] == pytest.approx(focus.row["assurance"], abs=1e-6)
