from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

from assurance.readers.study_files import open_link


def study_in(tab):
    return open_link(parse_qs(urlparse(tab.page.url).query)["study"][0])


def test_two_doses_with_dunnett_in_six_actions(tab):
    tab.open("means-equal-variance")
    tab.pick("Add…", "Two doses against placebo")  # two actions
    expect(tab.field("Arm 2")).to_be_in_viewport()
    tab.type("Low dose: share of the effect", "0.6")
    tab.type("Arm 2", "10 mg")
    tab.type("First arm", "20 mg")
    tab.press("Make the control 1.41 times each arm")
    tab.answers("in each of two treatment arms")
    study = study_in(tab)
    assert (study.comparisons.method, study.labels.treatment, study.size["ratio"]) == ("dunnett", "20 mg", (1.41,))
    assert [(arm.name, arm.share) for arm in study.comparisons.arms] == [("10 mg", 0.6)]


def test_co_primary_endpoints_of_mixed_kinds_in_ten_actions(tab):
    tab.open("means-equal-variance")
    tab.pick("Add…", "Co-primary endpoints")  # two actions
    tab.type("First endpoint", "Pain score")
    tab.type("Endpoint 2", "Responders")
    tab.choose("Outcome", "Two proportions: difference")  # two actions
    tab.type("Correlation between outcomes", "0.4")
    tab.type("Correlation between priors", "0.6")
    tab.type("Target assurance", "60%")
    tab.answers("subjects per group")
    keys = study_in(tab).comparisons
    assert (keys.method, keys.needs, keys.correlation, keys.prior_correlation) == ("none", "all", 0.4, 0.6)
    assert [(one.name, one.procedure) for one in keys.endpoints] == [("Responders", "proportions-difference")]
    answer = tab.page.locator(".st-key-headline-words").inner_text()
    tab.page.reload()
    expect(tab.page.locator(".st-key-headline-words")).to_have_text(answer, use_inner_text=True)
