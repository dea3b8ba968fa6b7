"""Charts as pictures for slides."""

import io
import re
from xml.etree import ElementTree

import pytest
from PIL import Image

import assurance
from assurance.report.document import Chart, Guide, Panels, Trace
from assurance.report.render.slides import slide
from assurance.report.sections import assembly
from tests.studies import lognormal, means, normal, solving

MARKING = "Confidential: contains unblinded interim results"


def drawn_words(chart, marking=""):
    """Matplotlib writes each piece of text as a comment before its outlines."""
    svg = slide(chart, "svg", marking)
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    return re.findall(r"<!-- +(.*?) -->", svg.decode())


def charts_of(data):
    blocks = (block for section in assembly.report(assurance.run(data)).sections for block in section.blocks)
    return [block for block in blocks if isinstance(block, Chart | Panels)]


def test_a_slide_has_its_title_percentages_and_values():
    chart = charts_of(means(5, 12, {}, "t", **solving(0.9)))[0]
    assert {"Power against size", "80%", "Target 90%", "90.2% at 246"} <= set(drawn_words(chart))
    assert Image.open(io.BytesIO(slide(chart, "png"))).size == (1920, 1080)
    assert MARKING not in drawn_words(chart)


def test_every_chart_of_a_trial_under_way_is_marked_and_labelled():
    looks = {"looks": [0.5], "efficacy": {"rule": "pocock"}, "futility": {"rule": "z", "values": [0]}}
    data = means(normal(4, 2), lognormal(2.5, 0.1), interim=looks, observed={"information": 0.5, "z": 1})
    found = [drawn_words(chart, MARKING) for chart in charts_of(data)]
    assert all(MARKING in words for words in found)
    first = assurance.run(data).rows[0]
    assert "Assurance against size, at the outset" in found[0]
    wanted = {"Median 4, 95% interval 0.0801 to 7.92", f"{first['z_efficacy_1']:.2f}", f"{first['futility_at_1']:.1%}"}
    assert wanted <= {one for words in found for one in words}


def test_crowded_labels_are_thinned_and_a_users_text_stays_text():
    name = "<script>$\\z$ \x00"
    points = Trace([100 + k / 100 for k in range(500)], [0.5] * 500, "markers", name)
    chart = Chart(name, "N", "Power", [Trace([0, 200], [0, 1]), points], [Guide("x", 50, "Null")], probability_axes="y")
    svg = slide(chart, "svg")
    assert b"<script" not in svg
    assert svg == slide(chart, "svg")
    assert "Null: 50" in drawn_words(chart)
    assert 1 <= sum(words == "50.0%" for words in drawn_words(chart)) <= 4


def test_another_format_is_refused():
    with pytest.raises(assurance.InputError, match="svg or png"):
        slide(Chart("", "", "", []), "gif")
