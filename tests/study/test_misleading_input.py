"""Priors given for the wrong quantity, keys that have no effect, and arrays in place of lists."""

import numpy as np
import pandas as pd
import pytest

import assurance
from assurance import InputError, Study, prior_from_events, prior_from_sd, robust_prior
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES
from assurance.study.study import resolved
from assurance.study.unused_keys import unused_keys
from tests.studies import beta, means, normal, proportions, study


def source(kind, **entries):
    return {"source": {"kind": kind, **entries}}


def t_test(**parameters):
    return study("means-equal-variance", "t", {"difference": 1} | parameters, 100)


def survival(**parameters):
    return study("survival-logrank", "logrank", parameters, 100, alternative="less")


def ratio_of_means(**parameters):
    return study("means-ratio", "t", {"ratio": 1.2} | parameters, 50)


def warnings_of(data):
    return " ".join(assurance.run(data).warnings)


RATIO = source("estimate", estimate=0.7, se=0.2, ratio=True)
FOR_VARIANCE, FOR_SD = (source("sd", sd=3, df=20, variance=flag) for flag in (True, False))
FOR_LOGS, FOR_CV = (source("cv", cv=0.3, df=20, log_variance=flag) for flag in (True, False))


@pytest.mark.parametrize(
    ("wrong", "right", "words"),
    [
        (t_test(sd=prior_from_sd(3, 20)), t_test(variance=prior_from_sd(3, 20)), "variance=False"),
        (
            t_test(sd=robust_prior(prior_from_sd(3, 20), 4)),
            t_test(sd=robust_prior(prior_from_sd(3, 20, variance=False), 4)),
            "usual prior for a variance",
        ),
        (t_test(sd=FOR_VARIANCE), t_test(sd=FOR_SD), "built for a variance"),
        (t_test(variance=FOR_SD), t_test(variance=FOR_VARIANCE), "built for an SD"),
        (ratio_of_means(cv=FOR_LOGS), ratio_of_means(log_variance=FOR_LOGS), "built for the variance of logarithms"),
        (ratio_of_means(log_variance=FOR_CV), ratio_of_means(cv=FOR_CV), "built for a CV"),
        (survival(log_hazard_ratio=RATIO), survival(hazard_ratio=RATIO), "built for a ratio"),
        (
            survival(log_hazard_ratio=prior_from_events(0.7, 80)),
            survival(hazard_ratio=prior_from_events(0.7, 80)),
            "usual prior for the hazard ratio",
        ),
        (
            study(
                "proportions-difference", "t", {"difference": source("responders", responders=3, n=30), "p2": 0.2}, 99
            ),
            proportions(source("responders", responders=15, n=30)),
            "built for a proportion",
        ),
    ],
)
def test_a_prior_for_another_quantity_is_warned_of(wrong, right, words):
    assert words in warnings_of(wrong)
    assert "built for" not in warnings_of(right)


def test_a_warned_prior_is_still_used_as_it_is_stated():
    assert prior_from_sd(3, 20) == {"family": "inverse-gamma", "shape": 10, "scale": 90}
    assert assurance.run(t_test(sd=prior_from_sd(3, 20))).rows[0]["sd"] == pytest.approx(90 / 9)


@pytest.mark.parametrize(
    ("unused", "used", "words"),
    [
        (proportions(enumeration={"max_n": 500}), {"power_method": "exact"}, "enumeration settings"),
        (means(relevant=0.5), {"parameters": {"difference": normal(1, 1), "sd": 3}}, "relevant effect"),
        (means(points=10, numerics="pass"), {"parameters": {"difference": normal(1, 1), "sd": 3}}, "number of points"),
        (means(normal(1, 1), points=10), {"numerics": "pass"}, "number of points"),
        (
            t_test(difference=source("estimate", estimate=1, se=1, level=0.9), sd=3),
            t_test(difference=source("estimate", estimate=1, low=0, high=2, level=0.9), sd=3),
            "confidence level",
        ),
        (proportions(labels={"unit": "kg"}), {"labels": {"unit": "kg", "endpoint": "Weight"}}, "unit"),
        (means(labels={"time_unit": "days"}), survival(hazard_ratio=0.7), "time unit"),
        (
            study("mean-one-group", "t", {"mean": 1, "sd": 3}, {"n": 50}, labels={"control": "Placebo"}),
            t_test(sd=3),
            "control's name",
        ),
    ],
)
def test_a_key_without_effect_is_warned_of(unused, used, words):
    assert words in warnings_of(unused)
    assert words not in warnings_of(unused | used)


def test_no_example_has_either_warning():
    for example in (example for key in PROCEDURES for example in examples_of(key)):
        found = Study.from_dict(example.data)
        assert [*unused_keys(found), *(words for words in resolved(found).warnings if "built for" in words)] == []


def as_arrays(value, make):
    if isinstance(value, dict):
        return {key: as_arrays(item, make) for key, item in value.items()}
    if isinstance(value, list):
        return make([as_arrays(item, make) for item in value])
    return np.bool_(value) if isinstance(value, bool) else value


@pytest.mark.parametrize("make", [np.array, pd.Series])
@pytest.mark.parametrize(
    "data",
    [
        means(alternative="equivalence", bounds=[-2, 2], alpha=[0.05, 0.1]) | {"test": ["t", "z"]},
        proportions(beta(5, 4), beta(4, 5), correlation={"between": ["p1", "p2"], "value": 0.3}),
        means({"family": "mixture", "components": [normal(1, 1), 0], "weights": [0.5, 0.5]}),
        means(interim={"looks": [0.3, 0.6], "futility": {"rule": "z", "values": [0, None]}, "binding": True}),
        means(source("trials", estimates=[1, 2], ses=[1, 1], names=["A", "B"], heterogeneity=1, ratio=False)),
        means(scenarios=[{"name": "A", "study": means() | {"test": ["t", "z"]}}]),
        proportions(None, None, joint={"columns": {"p1": [0.5] * 2000, "p2": [0.4] * 2000}}),
    ],
)
def test_every_list_may_be_an_array(data, make):
    def array(items):
        return make(items, dtype=object if any(x is None for x in items) else None)

    assert Study.from_dict(as_arrays(data, array)) == Study.from_dict(data)


def test_an_array_of_dates_is_not_taken_for_numbers():
    with pytest.raises(InputError):
        Study.from_dict(means(alternative="equivalence", bounds=np.array([1, 2], "datetime64[ns]")))
