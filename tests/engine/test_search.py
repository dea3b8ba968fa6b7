"""The search against a scan of every size."""

import numpy as np
import pytest
from scipy import optimize, stats

import assurance
from assurance.sampling.two_groups import SUBJECTS, Split
from tests.studies import beta, lognormal, means, normal, proportions, row, solving, study


def scan(data, allocation, top, key="assurance"):
    """Free sizes and their values, each computed by itself."""
    free = range(allocation.smallest, top + 1)
    sizes = (dict(zip(("n1", "n2"), allocation.sizes(n), strict=True)) for n in free)
    return np.array(free), np.array([row(data | {"size": size})[key] for size in sizes])


@pytest.mark.parametrize("seed", range(20))
def test_the_smallest_size_under_every_allocation(seed):
    rng = np.random.default_rng(seed)
    size = [{}, {"ratio": rng.uniform(0.2, 3)}, {"percent1": rng.uniform(10, 90)}, {"n1": 40}, {"n2": 25}][seed % 5]
    p1 = beta(*rng.uniform(2, 9, 2)) if seed % 2 else rng.uniform(0.3, 0.9)
    data = proportions(p1, rng.uniform(0.02, 0.3), test=rng.choice(["z-pooled", "z-unpooled-cc", "farrington-manning"]))
    allocation = SUBJECTS.allocation(size)
    free, values = scan(data, allocation, 120)
    targets = list(rng.uniform(values.min(), values.max(), 4))
    for target, found in zip(targets, assurance.run(data | solving(targets) | {"size": size}).rows, strict=True):
        assert (found["n1"], found["n2"]) == allocation.sizes(free[values >= target][0])


def test_a_curve_that_rises_and_falls():
    data = means({"family": "mixture", "components": [3, -0.05], "weights": [0.02, 0.98]}, 3)
    free, values = scan(data, Split(), 150)
    assert 5 < values.argmax() < 120
    for target in (values.max() - 1e-7, (values.max() + values[-1]) / 2):
        assert row(data | solving(target) | {"size": {}})["n1"] == free[values >= target][0]
    assert row(data | solving(values.max() + 1e-5) | {"size": {}})["status"] == "unreachable"


@pytest.mark.parametrize(("p1", "p2", "null", "top"), [(0.6, 0.2, 0, 80), (0.55, 0.4, 0, 300), (0.1, 0.1, -0.07, 420)])
def test_exact_power_gives_the_first_size_and_the_lasting_one(p1, p2, null, top):
    data = proportions(p1, p2, null=null, power_method="exact")
    free, values = scan(data, Split(), top, "power")
    for found in assurance.run(data | solving([0.55, 0.7, 0.755, 0.8]) | {"size": {}}).rows:
        assert found["n1"] == free[values >= found["target"]][0]
        assert found["holds_from"] == free[values < found["target"]][-1] + 1


def test_conditional_assurance_as_the_target():
    data = means(normal(1, 1), relevant=0.5)
    free, values = scan(data, Split(), 200, "conditional_assurance")
    found = row(data | solving(0.8) | {"size": {}, "criterion": "conditional_assurance"})
    assert found["n1"] == free[values >= 0.8][0]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (means(normal(0.5, 1), size={}), "ceiling, the prior probability that H1 holds, is 69.1%"),
        (means(-1, size={}), "points the wrong way"),
        (means(0, size={}), "lies on the null"),
        (means(2, size={}, alternative="equivalence", bounds=[-1, 1]), "outside the equivalence bounds"),
        (means(size={"n2": 20}), "fixed group of 20 is too small"),
        (means(size={"max": 50}), "limit of 50"),
        (proportions(0.3, 0.4, size={}, power_method="exact", enumeration={"max_n": 300}), "points the wrong way"),
    ],
)
def test_an_unreachable_target_says_why(data, reason):
    found = row(data | solving(0.8))
    assert (found["status"], found["n1"], found["n"], found["assurance"]) == ("unreachable", None, None, None)
    assert reason in found["note"]


@pytest.mark.parametrize(
    ("procedure", "test", "others", "effect", "hypothesis"),
    [
        ("means-equal-variance", "t", {"sd": 3e-12}, "difference", {"alternative": "two-sided"}),
        ("means-equal-variance", "t", {"sd": 1}, "difference", {"alternative": "equivalence", "bounds": [-0.5, 0.4]}),
        ("proportions-odds-ratio", "farrington-manning", {"p2": 0.3}, "odds_ratio", {"null": 1.1}),
        ("proportions-risk-ratio", "farrington-manning", {"p2": 0.3}, "risk_ratio", {"alternative": "less"}),
        ("survival-logrank", "logrank", {"event_probability": 0.5}, "hazard_ratio", {"alternative": "less"}),
    ],
)
def test_the_detectable_effect_has_the_target_power(procedure, test, others, effect, hypothesis):
    found = row(study(procedure, test, others, 200, solve_for="effect_size", target=0.85, **hypothesis))
    again = row(study(procedure, test, others | {effect: found["effect"]}, 200, solve_for="power", **hypothesis))
    assert again["power"] == pytest.approx(0.85, abs=1e-8)


def test_a_size_on_a_flat_curve_says_how_uncertain_it_is():
    found = row(means(normal(1, 1), size={}, **solving(0.8405)))
    exact = optimize.brentq(
        lambda n: stats.norm.sf(stats.norm.isf(0.025) * 3 * (2 / n) ** 0.5, 1, (1 + 18 / n) ** 0.5) - 0.8405, 10, 1e8
    )
    assert abs(found["n1"] - exact) <= int(found["note"].split()[-1].strip(".").replace(",", "")) < exact / 100
    assert row(means(normal(1, 1), size={}, **solving(0.8)))["note"] == ""


@pytest.mark.parametrize(
    "data",
    [
        study(
            "cluster-means",
            "t",
            {
                "difference": 1,
                "sd": {"family": "uniform", "min": 0, "max": 7.7753},
                "icc": 0.02,
                "m1": lognormal(2.9954, 0.02568),
            },
            27,
            null=0.5,
            alpha=0.005,
        ),
        study(
            "cluster-proportions",
            "z-pooled",
            {"p1": 0.54, "p2": beta(0.7646, 0.9732) | {"upper": 0.7103}, "icc": 0.02, "m1": 20},
            67_244,
            null=-0.05,
            alpha=0.005,
        ),
    ],
)
@pytest.mark.parametrize("below", [1e-5, 1e-3])
def test_a_rough_estimate_never_decides_the_answer(data, below):
    target = row(data)["assurance"] - below
    found = row(data | solving(target) | {"size": {}})
    assert row(data | {"size": {"k1": found["k1"] - 1}})["assurance"] < target <= found["assurance"]
