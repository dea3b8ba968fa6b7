"""Three planning jobs, each from a fresh page to a Word report in at most ten actions."""

import docx
import pytest

import assurance
from tests.browser.driver import Tab
from tests.studies import beta, means, normal, proportions, row, solving, study


@pytest.fixture(scope="module")
def _open_tab(browser, context, server):
    """A session of their own, in which each job is the first to visit its page."""
    tab = Tab(browser, server[0], context)
    tab.open("")
    yield tab
    tab.page.close()


def report_after(tab, page, actions, answer):
    """An action fills one field or picks from one menu. The download is the last."""
    assert len(actions) + 1 <= 10
    tab.go_to(page)
    for act, *arguments in actions:
        act(*arguments)
    tab.answers(answer)
    tab.settle()
    words = " ".join(paragraph.text for paragraph in docx.Document(tab.download("Word report").path()).paragraphs)
    assert answer in words
    return words


def test_response_rates_at_two_to_one_with_dropout(tab):
    size = {"parts1": 2, "parts2": 1}
    found = row(proportions(beta(29, 33), beta(19, 43), size, dropout=0.15, **solving(0.7)))
    actions = [
        (tab.type, "Out of", "60"),
        (tab.type, "Responders", "28"),
        (tab.type, "Out of", "60", 1),
        (tab.type, "Responders", "18", 1),
        (tab.type, "Target assurance", "70%"),
        (tab.type, "Allocation, treatment:control", "2:1"),
        (tab.type, "Dropout", "15%"),
    ]
    answer = f"{2 * found['n2']} subjects on treatment and {found['n2']} on control"
    words = report_after(tab, "proportions-difference", actions, answer)
    assert f"{2 * found['enrol2']} subjects on treatment and {found['enrol2']} on control" in words
    assert "28 of 60" in words
    assert "18 of 60" in words


def test_a_hazard_ratio_with_a_chance_of_no_effect(tab):
    effect = assurance.prior_from_estimate(0.68, interval=(0.47, 0.98), ratio=True)
    safeguarded = {"family": "mixture", "components": [effect, 1], "weights": [0.75, 0.25]}
    given = {"hazard_ratio": safeguarded, "median2": 11, "accrual": 18, "follow_up": 12}
    keys = {"alternative": "less", "power_method": "lakatos", **solving(0.6)}
    found = row(study("survival-logrank", "logrank", given, {}, **keys))
    actions = [
        (tab.type, "Estimate", "0.68"),
        (tab.type, "Lower 95%", "0.47"),
        (tab.type, "Upper 95%", "0.98"),
        (tab.type, "No effect, %", "25"),
        (tab.type, "Control median survival (months)", "11"),
        (tab.type, "Target assurance", "60%"),
    ]
    words = report_after(tab, "survival-logrank", actions, f"needs {found['n1']} subjects per group")
    assert "0.47 to 0.98" in words
    assert "25% chance" in words
    assert "11 months" in words


def test_non_inferiority_of_means_with_a_pilot_sd(tab):
    sd = assurance.prior_from_sd(8.2, 38, variance=False)
    found = row(means(normal(0, 2 / 1.959964), sd, {}, "t", alternative="less", null=3, **solving(0.8)))
    actions = [
        (tab.choose, "Hypothesis", "Non-inferiority"),
        (tab.choose, "Direction", "Lower is better"),
        (tab.type, "Margin of δ", "3"),
        (tab.type, "Lower 95%", "-2"),
        (tab.type, "Estimate", "0"),
        (tab.type, "Upper 95%", "2"),
        (tab.type, "Pilot SD", "8.2"),
        (tab.type, "Degrees of freedom", "38"),
    ]
    words = report_after(tab, "means-equal-variance", actions, f"needs {found['n1']} subjects per group")
    assert "non-inferior" in words
    assert "8.2 on 38 degrees of freedom" in words
