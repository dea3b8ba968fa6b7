import json

import numpy as np
import pytest

import assurance
from assurance.basics import limits
from tests.studies import beta, means, normal, proportions, row, solving, study


def test_size_varies_fastest():
    rows = assurance.run(proportions([0.5, 0.6], size="10 to 20 by 10", alpha=[0.01, 0.05])).rows
    assert [(r["alpha"], r["p1"], r["n1"]) for r in rows] == [
        (a, p, n) for a in (0.01, 0.05) for p in (0.5, 0.6) for n in (10, 20)
    ]


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        ({"n1": 3, "ratio": 5 / 3}, (3, 5)),
        ({"n1": 10, "ratio": 1.01}, (10, 11)),
        ({"total": 25, "percent1": 58}, (15, 10)),
    ],
)
def test_rounding_of_group_sizes(size, expected):
    found = row(proportions(size=size))
    assert (found["n1"], found["n2"]) == expected


def test_enrolment_is_exact_for_every_whole_percentage():
    rows = assurance.run(proportions(size="2 to 60 by 1", dropout="0 to 0.99 by 0.01")).rows
    assert all(r["enrol1"] == -(-100 * r["n1"] // (100 - round(100 * r["dropout"]))) for r in rows)


def test_a_result_is_strict_json_and_a_table():
    result = assurance.run(means(normal(1, 1), size={}, dropout=0.1, **solving([0.5, 0.99])))
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert assurance.run(data["study"]).rows == data["rows"]
    assert list(data["rows"][0]) == list(data["rows"][1]) == list(result.table.columns)
    assert result.table["n1"].isna().tolist() == [False, True]


def test_expected_events_and_a_warning_only_where_schoenfeld_is_off():
    parameters = {"hazard_ratio": 0.4, "median2": 6, "accrual": 0, "follow_up": 6}
    result = assurance.run(study("survival-logrank", "logrank", parameters, {"n1": 300, "n2": 100}, alternative="less"))
    assert result.rows[0]["events"] == pytest.approx(300 * (1 - 0.5**0.4) + 50)
    assert result.warnings == []
    (warning,) = assurance.run(result.study.to_dict() | {"parameters": parameters | {"hazard_ratio": 0.6}}).warnings
    assert "at 77.9%, where a quick simulation of the real log-rank test gives about 83" in warning


def test_keys_that_have_no_effect_are_mentioned():
    assert len(assurance.run(proportions(size=1000, target=0.8, points=10)).warnings) == 2


def test_too_much_work_is_refused_before_it_starts():
    draws = np.full(limits.TABLE_ROWS, 0.5)
    with pytest.raises(assurance.InputError, match="limit for one run"):
        assurance.run(proportions(None, beta(2, 2), "2 to 9000 by 1", joint={"columns": {"p1": draws}}))


def test_enrolment_at_a_dropout_next_to_one():
    assert row(proportions(size=2, dropout=0.9999999999999))["enrol1"] == pytest.approx(2e13)
