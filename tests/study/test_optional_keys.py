"""Allocation in parts, impossible rows, labels, saved scenarios and copies."""

import copy
import pickle

import pytest

import assurance
from assurance import InputError, Study
from assurance.sampling.two_groups import as_ratio
from tests.studies import beta, means, normal, proportions, row, solving, study


def test_parts_give_the_smallest_whole_multiple_and_enrol_one_too():
    data = proportions(beta(29, 33), beta(19, 43), {"parts1": 2, "parts2": 1}, dropout=0.15, **solving(0.7))
    found = row(data)
    assert [found[key] for key in ("n1", "n2", "enrol1", "enrol2")] == [234, 117, 276, 138]
    assert row(proportions(beta(29, 33), beta(19, 43), {"n1": 232, "n2": 116}))["assurance"] < 0.7 <= found["assurance"]


def test_a_given_total_is_rounded_up_to_a_whole_multiple():
    found = row(means(size={"total": 101, "parts1": 3, "parts2": 2}))
    assert (found["n1"], found["n2"]) == (63, 42)


@pytest.mark.parametrize("size", [{"parts1": 2}, {"parts1": 1.5, "parts2": 1}, {"parts1": 2, "parts2": 0}])
def test_bad_parts_are_refused(size):
    with pytest.raises(InputError) as refusal:
        Study.from_dict(means(size=size, **solving(0.8)))
    assert refusal.value.field.startswith("size")


@pytest.mark.parametrize(("sizes", "words"), [((233, 117), "2:1"), ((60, 90), "2:3"), ((100, 137), "1:1.37")])
def test_an_allocation_reads_treatment_to_control(sizes, words):
    assert as_ratio(*sizes) == words


@pytest.mark.parametrize("goal", [{"size": {"n1": 50}}, {"size": {}, **solving([0.8])}])
def test_an_impossible_combination_marks_its_own_row(goal):
    data = study("proportions-difference", "z-pooled", {"difference": [0.1, 0.3], "p2": [0.5, 0.8]}, 50, dropout=0.1)
    result = assurance.run(data | goal)
    assert [found["status"] for found in result.rows] == ["ok", "ok", "ok", "impossible"]
    last = result.rows[3]
    assert list(last) == list(result.rows[0])
    assert (last["difference"], last["p2"], last["power"]) == (0.3, 0.8, None)
    assert "1.1" in last["note"]
    assert result.rows[2] == row(data | goal | {"parameters": {"difference": 0.3, "p2": 0.5}})
    assert "1 of the 4 rows" in result.warnings[-1]


def test_a_series_with_no_possible_row_is_refused():
    with pytest.raises(InputError, match="must be above 0 and below 1"):
        assurance.run(study("proportions-difference", "z-pooled", {"difference": [0.3, 0.4], "p2": 0.8}, 50))


def test_one_impossible_size_marks_its_own_row():
    rows = assurance.run(means(size={"total": [10, 200], "percent1": 5})).rows
    assert [(found["status"], found["n"]) for found in rows] == [("impossible", 10), ("ok", 200)]


def test_labels_and_scenarios_are_saved():
    data = means(labels={"endpoint": "FEV1\x0b", "control": None}, scenarios=[{"name": "Low", "study": means(0.5)}])
    saved = Study.from_dict(data).to_dict()
    assert saved["labels"] == {"endpoint": "FEV1"}
    assert saved["scenarios"][0]["study"]["parameters"]["difference"] == 0.5
    assert Study.from_dict(saved) == Study.from_dict(data) != Study.from_dict(means())


@pytest.mark.parametrize(
    ("scenario", "field"),
    [
        ({"name": "", "study": means()}, "scenarios"),
        ({"name": "A", "study": proportions()}, "scenarios.0.study"),
        ({"name": "A", "study": means(sd=-1)}, "scenarios.0.study.parameters.sd"),
        ({"name": "A", "study": means(), "row": 1}, "scenarios.0.row"),
        ({"name": "A", "study": means(scenarios=[{}])}, "scenarios.0.study.scenarios"),
    ],
)
def test_bad_scenarios_are_refused(scenario, field):
    with pytest.raises(InputError) as refusal:
        Study.from_dict(means(scenarios=[scenario]))
    assert refusal.value.field == field


def test_a_copy_with_changes_is_another_study():
    first, other = Study.from_dict(means(normal(1, 1), dropout=0.1)), Study.from_dict(means(normal(2, 1), alpha=0.05))
    assert first == first.model_copy() == copy.deepcopy(first) == pickle.loads(pickle.dumps(first))
    changed = first.model_copy(update={"alpha": 0.05, "parameters": other.parameters, "dropout": None})
    assert changed == other != first
    assert assurance.run(changed).rows == assurance.run(other).rows
    with pytest.raises(InputError, match="Alpha"):
        first.model_copy(update={"alpha": 5})


def test_a_result_survives_pickling():
    result = assurance.run(means(normal(1, 1)))
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_null_inside_enumeration_is_the_default():
    assert Study.from_dict(proportions(enumeration={"max_n": None})) == Study.from_dict(proportions())
