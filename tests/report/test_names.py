"""A user's name for something stays text in every format, and a chart never shows it as boxes."""

import io
import json
import re
import subprocess
import sys
import zipfile

import numpy as np
import pypdf
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.image import imread
from openpyxl.utils.escape import unescape

import assurance
from assurance.report.document import Chart, Document, Paragraph, Section, Trace
from assurance.report.features.timeline import survival_chart
from assurance.report.formats import FORMATS, render
from assurance.report.render import fonts, images
from assurance.report.sections.assembly import report
from tests.report.test_formats import words_in
from tests.studies import focus, means
from tests.survival.designs import event_driven

AWKWARD = "=![](a)<b>&lt;$\\z$_x0041_{0}試験한"
PLACES = ("title", "endpoint", "unit", "treatment", "control", "scenario", "trial", "source", "time")


def name(place):
    return f"{AWKWARD}{PLACES.index(place)}"


def named_everywhere():
    labels = {key: name(key) for key in ("endpoint", "unit", "treatment", "control")}
    prior = assurance.prior_from_trials([1, 1.4], ses=[0.4, 0.5], heterogeneity=0.2)
    prior["source"] |= {"names": [name("trial"), "28_day"], "label": name("source")}
    scenarios = [{"name": name("scenario"), "study": means()}]
    return means(prior, title=name("title"), labels=labels, scenarios=scenarios)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", FORMATS)
def test_every_name_is_shown_as_it_was_typed(extension):
    timed = event_driven(300) | {"labels": {"time_unit": name("time")}}
    documents = [render(report(assurance.run(data)), extension) for data in (named_everywhere(), timed)]
    # A PDF breaks a long name across lines, and the study at the end of each report has its names as escapes.
    words = "".join(words_in(content, extension) for content in documents).replace(" ", "")
    if extension == "xlsx":
        words = unescape(words)  # Excel does this, and openpyxl does not.
    assert [place for place in PLACES if name(place) not in words] == []
    assert words.count("=![](a)<b>&lt;$\\z$") == words.count(AWKWARD)
    assert "28_day" in words
    if extension == "html":
        assert not any(b"(a)<b>" in content for content in documents)
    if extension == "xlsx":
        parts = zipfile.ZipFile(io.BytesIO(documents[0]))
        cells = "".join(parts.read(part).decode() for part in parts.namelist() if re.match(r"xl/.*\.xml$", part))
        assert cells.count("_x0041_") == cells.count("_x005F_x0041_") > 0
        assert "<f>" not in cells


@pytest.fixture
def installed(monkeypatch):
    """The paths that a test puts in this list are the computer's only fonts."""
    paths = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    for cached in (fonts.installed, fonts.fonts_for):
        cached.cache_clear()
    yield paths
    for cached in (fonts.installed, fonts.fonts_for):
        cached.cache_clear()


def font_of_black_squares(path, characters):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "square"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "square"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    builder.setupHorizontalMetrics(dict.fromkeys([".notdef", "square"], (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    builder.save(path)
    return str(path)


def chart(*names):
    return Chart("Title", "x", "y", [Trace([0, 1], [0, 1], name=words) for words in names])


@pytest.mark.filterwarnings("error")
def test_a_font_that_the_computer_has_is_used(installed, tmp_path):
    installed.append(font_of_black_squares(tmp_path / "squares.ttf", "試験한ไ"))
    drawn = images.image(chart("試験한"))
    legend = imread(drawn.png)[-30:, :, :3].max(axis=2) < 0.1
    side = 0.9 * 8 * images.DPI / 72
    assert (drawn.key, legend.sum()) == ("", pytest.approx(3 * side**2, rel=0.15))
    (page,) = pypdf.PdfReader(io.BytesIO(render(Document("ไ", "", []), "pdf"))).pages
    assert any("Squares" in font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", ["docx", "pdf", "xlsx"])
def test_without_such_a_font_the_names_are_numbered_and_listed_under_the_chart(installed, extension):
    named = chart("試験 A", "위약 대조", "Placebo")
    assert np.array_equal(*(imread(images.image(each).png) for each in (named, chart("[1] A", "[2]", "Placebo"))))
    words = words_in(render(Document("", "", [Section("", [named, Paragraph("ไ")])]), extension), extension)
    assert "hasnofontforsomenames,sotheyarenumbered:[1]試験;[2]위약대조." in words.replace(" ", "")
    assert ("[U+0E44]" if extension == "pdf" else "ไ") in words


def test_the_command_prints_none_of_matplotlibs_warnings(tmp_path):
    (path := tmp_path / "study.json").write_text(json.dumps(named_everywhere()))
    command = [
        sys.executable,
        "-c",
        "from assurance.cli.main import main; main()",
        "run",
        path,
        "--report",
        tmp_path / "report.docx",
    ]
    finished = subprocess.run(command, capture_output=True, check=True)
    assert (finished.stderr, (tmp_path / "report.docx").exists()) == (b"", True)


def test_a_groups_name_keeps_its_own_capitals_in_a_chart():
    drawn = survival_chart(focus(event_driven(300) | {"labels": {"treatment": "mRNA-1273"}}))
    assert [trace.name for trace in drawn.traces] == ["mRNA-1273", "Control"]
