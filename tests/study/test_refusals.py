import copy
import json
import pickle
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import assurance
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES
from tests.studies import DATA, beta, means, normal, opening, proportions, solving, study
from tests.study.strategies import JSON, seeded


def nested(depth):
    return {"family": "mixture", "components": [nested(depth - 1) if depth > 1 else 0.5], "weights": [1]}


def table(p1, p2, **more):
    return proportions(None, None, joint={"columns": {"p1": p1, "p2": p2}, **more})


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        (proportions(alpha=5), "alpha", "enter 0.05"),
        (proportions(alpha=True), "alpha", "must be a number"),
        (proportions(size={}, **solving(1)), "target", "below 1"),
        (proportions(size={}, solve_for="sample_size"), "target", "needs a target"),
        (proportions(size=1), "size.n1", "from 2"),
        (proportions(size=20.5), "size.n1", "whole number"),
        (proportions(size={"k1": 20}), "size.k1", "not a size"),
        (proportions(size={"total": 10, "percent1": 5}), "size.percent1", "groups of 1 and 9"),
        (proportions(size={"n1": "2 to 200 by 1", "n2": "2 to 100 by 1"}), "size.n1", "10,000"),
        (proportions(dropout=1), "dropout", "below 1"),
        (proportions(55), "parameters.p1", "enter 0.55"),
        (proportions(normal(54, 10)), "parameters.p1", "0.54 for 54%"),
        (proportions(normal(0.5, -0.1)), "parameters.p1.sd", "above 0"),
        (proportions(normal(0.5, 0.1, lower=0.7, upper=0.3)), "parameters.p1.lower", "below the upper"),
        (proportions(normal(0.5, 0.001, lower=0.9)), "parameters.p1.lower", "no probability"),
        (proportions({"family": "gama", "shape": 1}), "parameters.p1.family", "“gamma”"),
        (proportions({"family": "custom", "values": [0.5, 1.2]}), "parameters.p1.values", "row 2"),
        (proportions(nested(5)), "parameters.p1.components.0", "nest at most"),
        (proportions(beta(2, 2), solve_for="power"), "parameters.p1", "fixed values"),
        (proportions(solve_for="effect_size", target=0.8), "parameters.p1", "leave “p1” out"),
        (proportions(p2=None), "parameters.p2", "Give p2"),
        (study("proportions-difference", "t", {"difference": 0.5, "p2": 0.6}, 10), "parameters.difference", "is 1.1"),
        (
            study("survival-logrank", "logrank", {"hazard_ratio": 1, "median2": 5}, 10),
            "parameters",
            "accrual and follow_up",
        ),
        (table([0.5, 0.6], [0.4]), "joint.columns", "equally many"),
        (table([0.5], [0.4], weights=[0]), "joint.weights", "all zero"),
        (table([0.5, float("nan")], [0.4, 0.4]), "joint.columns.p1", "Row 2"),
        (table([0.5] * 1_000_001, [0.4]), "joint.columns.p1", "1,000,000"),
        (proportions(dropuot=0.1), "dropuot", "“dropout”"),
        (proportions(format=2, novelty=1), "format", "later format"),
        (proportions(null=1.5), "null", "below 1"),
        (proportions(null=0.1, hypothesis="non-inferiority"), "null", "Enter -0.1"),
        (proportions(bounds=[-0.1, 0.1]), "bounds", "equivalence"),
        (proportions(alternative="equivalence", bounds=[0.1, -0.1]), "bounds", "below the upper"),
        (
            proportions(beta(2, 2), correlation={"between": ["p1", "p2"], "value": 0.5}),
            "correlation.between",
            "continuous",
        ),
        (means(power_method="exact"), "power_method", "proportions only"),
        (means(criterion="conditional_assurance"), "relevant", "needs the smallest"),
        (opening("cluster-proportions") | {"numerics": "pass", "points": 41}, "points", "100,000,000"),
        ([], "", "named values"),
    ],
)
def test_a_refusal_names_the_field_and_the_remedy(data, field, words):
    with pytest.raises(assurance.InputError) as refusal:
        assurance.run(data)
    assert refusal.value.field.startswith(field)
    assert words in str(refusal.value)
    assert pickle.loads(pickle.dumps(refusal.value)).field == refusal.value.field


STUDIES = [examples_of(key)[0].data for key in PROCEDURES if key != "cluster-proportions"]
STUDIES += [json.loads(path.read_text("utf-8")) for path in sorted((DATA / "format-1").glob("*.json"))]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@seeded(400)
@given(st.sampled_from(STUDIES), st.integers(0, 1000), JSON)
def test_a_damaged_study_gives_a_result_or_an_input_error(original, place, value):
    data = copy.deepcopy(original)
    holder, key = list(places(data))[place % len(list(places(data)))]
    holder[key] = value
    with suppress(assurance.InputError):
        result = assurance.run(data)
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["rows"]
