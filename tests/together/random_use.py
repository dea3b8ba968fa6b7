"""A user who changes a page's inputs at random."""

import random
import re

import assurance
from assurance.procedures import PROCEDURES
from assurance.report.formats import FORMATS
from assurance.ui.drafts import comparisons
from tests.together.random_studies import require_reports
from tests.ui.page import Page

SHARES = {"text_input": 6, "selectbox": 16, "button_group": 3, "multiselect": 3, "button": 5, "number_input": 1}
SHARES |= {"menu_button": 4}
TABS = (*["Against size"] * 4, "Details", "Checks", "Compare scenarios")
MISTAKES = ("", "0", "-1", "abc", "1e9", "0.5 0.6", "100%", "2:1")
NOT_FOR_USERS = re.compile(r"\b(nan|inf|None|[a-z]+\\?_[a-z0-9]+)\b")


def _typed(rng, present):
    if rng.random() < 0.06:
        return rng.choice(MISTAKES)
    if not re.fullmatch(r"-?[\d.]+%?", present):
        return rng.choice(["0.5", "0.2", "10", "1.5", "40", "100", "2:1"])
    value = float(present.rstrip("%")) * rng.choice([0.5, 0.8, 0.9, 1.1, 1.25])
    return (str(round(value)) if value > 3 and "." not in present else f"{value:.3g}") + "%" * present.endswith("%")


def _change(rng, page):
    passed_over = ("Compute", "Row in focus", "Related designs")
    found = {
        kind: [w for w in getattr(page.app, kind) if not w.disabled and w.label not in passed_over] for kind in SHARES
    }
    (kind,) = rng.choices(list(SHARES), [share * bool(found[kind]) for kind, share in SHARES.items()])
    widget = rng.choice(found[kind])
    values = {
        "text_input": lambda: _typed(rng, widget.value),
        "multiselect": lambda: rng.sample(widget.options, rng.randint(0, widget.max_selections or len(widget.options))),
        "button": lambda: True,
        "number_input": lambda: rng.randint(1, 3),
    }
    widget.set_value(values.get(kind, lambda: rng.choice(widget.options))())
    on_demand = [fold.key for fold in page.app.expander if re.search("analysis-(?!sim)|heterogeneity", fold.key or "")]
    if on_demand and rng.random() < 0.15:
        page.unfolded ^= {rng.choice(on_demand)}
    page.show(rng.choice(TABS))


def use(seed, changes, *, several=False):
    """No change may crash the page or show a key. The link must restore the last answer, whose report must render."""
    rng = random.Random(seed)
    procedure = rng.choice(list(PROCEDURES))
    page, answered = Page(procedure), None
    if several:
        starts = comparisons.starts(page.app.session_state["drafts"][procedure])
        page.add(rng.choice(list(starts)))
    for _ in range(changes):
        if page.errors and rng.random() < 0.5:
            page.click("Undo")
        _change(rng, page)
        texts = [page.words, *page.errors, *page.folds, *(code.value for code in page.app.code)]
        assert not NOT_FOR_USERS.findall(re.sub(r"(?s)<style.*</style>|:material/\w+:", "", " ".join(texts)))
        if page.app.code and not page.errors:
            answered = page.query, page.app.code[0].value
    if not answered:
        return "unanswered"
    link, paragraph = answered
    reopened = Page(procedure, **link)
    if link.keys() <= {"study", "example"}:
        assert reopened.app.code[0].value == paragraph
    result = assurance.run(reopened.study)
    require_reports(result, None, [rng.choice(list(FORMATS))], analyses=False)
    return "ok"
