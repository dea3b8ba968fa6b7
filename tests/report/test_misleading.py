"""No size or chance is given as the answer where the formula is known to be far off, or the wrong limit blamed."""

import json
import re

import pytest

import assurance
from assurance.cli.main import main
from assurance.engine.integration.meter import Meter
from assurance.engine.supplements.focus import focus_on
from assurance.engine.supplements.simulation import simulate
from assurance.report.document import Table, Terms
from assurance.report.sections import scenario_comparison, tables
from assurance.report.sections.answer import answer, context
from assurance.report.sections.protocol import protocol
from tests.studies import focus, lognormal, means, normal, proportions, row, solving, study
from tests.survival.designs import event_driven, logrank

TINY_ODDS = study(
    "proportions-odds-ratio", "farrington-manning", {"odds_ratio": 1e-4, "p2": 0.05}, {}, alternative="two-sided"
) | {"alpha": 0.05, "dropout": 0.1, **solving(0.8)}


def test_a_size_that_is_far_off_is_replaced_by_the_closer_methods():
    found = focus(TINY_ODDS)
    assert (found.row["n1"], row(TINY_ODDS | {"power_method": "exact"})["n1"]) == (2, 110)
    assert answer(found) == (
        "The approximation is too far off here to give a sample size. By exact power, the trial needs 110 + 110 "
        "subjects. Use exact power."
    )
    assert context(found).endswith("at 96.8%, where exact power gives about 0.2%.")
    assert protocol(found) == [f"There is no text for the protocol yet. {answer(found)}"]
    assert tables.dropout_table(assurance.run(TINY_ODDS)) is None


def test_the_command_marks_the_row_in_every_format(tmp_path, capsys):
    (path := tmp_path / "study.json").write_text(json.dumps(TINY_ODDS))
    for kind in ("csv", "json", "table"):
        assert main(["run", str(path), "--format", kind]) == 0
        assert re.search(r"Do not use this row\..*110 \+ 110", printed := capsys.readouterr().out)
    assert printed.splitlines()[1].startswith("Do not use")


@pytest.mark.parametrize(
    ("more", "sought"),
    [
        ({"solve_for": "power"}, "the power"),
        ({"interim": {"looks": [0.5]}}, "the power"),
        ({"solve_for": "effect_size", "target": 0.85, "parameters": {}}, "a detectable effect"),
    ],
)
def test_no_chance_or_effect_that_is_far_off_is_stated(more, sought):
    found = focus(logrank(5, 5, hazard_ratio=0.15) | more)
    assert answer(found).startswith(f"The approximation is too far off here to give {sought}.")
    assert not re.search(r"\d", " ".join([answer(found), *protocol(found)]))


def test_a_gap_under_five_points_is_only_warned_of():
    data = proportions(0.6, 0.4, 40)
    assert 0.02 < abs(row(data)["power"] - row(data | {"power_method": "exact"})["power"]) < 0.05
    assert f"the power is {row(data)['power']:.1%}" in answer(focus(data))
    assert not row(data)["note"]


@pytest.mark.parametrize(
    "data",
    [
        logrank(2, 2, hazard_ratio=0.15),
        study("rates-ratio", "wald", {"rate_ratio": 0.05, "rate2": 0.1}, {}, alternative="less"),
    ],
)
def test_without_a_closer_method_the_size_offered_reaches_the_target_in_simulated_trials(data):
    size = int(re.search(r"needs about (\d+) \+", answer(focus(data | solving(0.85) | {"size": {}})))[1])
    enough, fewer = (simulate(focus(data | {"size": {"n1": n}}).model, 8000).share for n in (size, int(0.9 * size)))
    assert fewer < 0.85 < enough + 0.01


def test_a_row_that_the_run_did_not_measure_is_measured_when_it_is_in_focus():
    result = assurance.run(logrank(list(range(10, 22)), 40, hazard_ratio=0.4))
    assert "Not every row was measured" in result.warnings[0]
    index = next(index for index, origin in enumerate(result.origins) if not origin.is_too_far_off)
    found = focus_on(result, index, Meter())
    assert found.row["power"] - simulate(found.model, 10_000).share > 0.06
    assert "too far off" in answer(found)


def test_a_scenario_that_is_far_off_shows_no_size_and_no_chance():
    usual = TINY_ODDS | {"parameters": {"odds_ratio": 0.7, "p2": 0.4}}
    result = assurance.run(usual | {"scenarios": [{"name": "Tiny", "study": TINY_ODDS}]})
    blocks = scenario_comparison.compare_saved(result, 0, Meter())
    (table,) = (block for block in blocks if isinstance(block, Table))
    assert table.shown[1][:6] == ["Tiny", "0.8", "no reliable answer", "–", "–", "–"]
    assert "110 + 110" in dict(next(block for block in blocks if isinstance(block, Terms)).entries)["Tiny"]


WIDE = lognormal(-0.25, 0.4)
LATE = event_driven(None, hazard_ratio=WIDE, max_duration=36)
NEVER_LATE = event_driven(None, hazard_ratio=WIDE, max_duration=5000, dropout_hazard=0)


@pytest.mark.parametrize("target", [0.72, 0.9], ids=["below the ceiling", "above it"])
@pytest.mark.parametrize(
    ("data", "at_the_limit", "limit"),
    [
        (LATE, {"events": 480}, "the 480 subjects and the latest date allow"),
        (LATE | {"size": {"max": 470}}, {"events": 470}, "the 480 subjects and the latest date allow"),
        (NEVER_LATE, {"events": 480}, "the 480 subjects allow"),
        (NEVER_LATE | {"size": {"max": 400}}, {"events": 400}, "the search limit allows"),
        (means(normal(1, 1), size={"n1": 50}), {"n1": 50, "n2": 10**7}, "the fixed group of 50 allows"),
        (means(normal(1, 1), size={"max": 300}), {"n1": 300}, "the search limit allows"),
    ],
)
def test_an_unreachable_target_names_the_limit_that_binds(data, at_the_limit, limit, target):
    found, most = focus(data | solving(target)), row(data | {"size": at_the_limit})["assurance"]
    assert context(found).startswith(f"Choose a target below {most:.1%}, which is the most that {limit}.")
    assert f"{most:.1%}" in found.row["note"]
    assert ("latest date" in found.row["note"]) == ("latest date" in limit)
    assert row(data | solving(most - 0.001))["status"] == "ok"
