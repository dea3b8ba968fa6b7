"""A table of two-arm trials, from the file chooser to a report."""

import docx
from playwright.sync_api import expect

import assurance
from tests.priors.evidence_files import IN_ROWS, ODDS
from tests.studies import row, study


def with_prior(prior):
    return study("proportions-odds-ratio", "farrington-manning", {"odds_ratio": prior, "p2": 0.3}, 50)


def test_a_table_of_arms_whose_control_must_be_chosen(tab, tmp_path):
    file = tmp_path / "review.csv"
    file.write_text(IN_ROWS.replace("Placebo", "Heparin") + "Total,,120,280\n")
    tab.load(with_prior(2))
    tab.choose("Odds ratio, OR: entered as", "Several trials")
    tab.page.locator("[class*=st-key-upload-parameters] input[type=file]").set_input_files(file)
    expect(tab.page.locator("body")).to_contain_text("Choose the control")
    tab.settle()
    tab.choose("Control arm", "Heparin")
    left_out = "Line 6 is left out as a summary: “Total”."
    expect(tab.page.locator("body")).to_contain_text(left_out)

    prior = assurance.prior_from_trials(ODDS["estimates"], ODDS["ses"], heterogeneity=0.25, ratio=True)
    answer = f"{100 * row(with_prior(prior))['assurance']:.1f}%"
    tab.answers(answer)
    tab.settle()
    report = docx.Document(tab.download("Word report").path())
    words = " ".join(paragraph.text for paragraph in report.paragraphs)
    assert all(part in words for part in (answer, "from 2 earlier trials", "“Drug” against “Heparin”", left_out))
    assert ["Alder", "3.5"] in [
        [cell.text for cell in line.cells[:2]] for table in report.tables for line in table.rows
    ]
