"""Draws a multiple testing strategy as a graph: each hypothesis's share of alpha, and where that passes to."""

import numpy as np

from assurance.report.document import Chart, Trace
from assurance.report.wording.phrases import share
from assurance.study import comparisons
from assurance.study.study import Study

_HALF_WIDTH, _HALF_HEIGHT = 0.17, 0.3
_MOST_LABELS = 30
"""More arrows than this leave no room to write their shares."""


def _node(index: int, weight: float) -> Trace:
    x, y = _HALF_WIDTH * np.array([-1, 1, 1, -1, -1]), index + _HALF_HEIGHT * np.array([-1, -1, 1, 1, -1])
    label = {"0": "0", "1": "α"}.get(share(weight), f"{share(weight)} α")
    return Trace(x, y, "box", style=0 if weight else 6, label=label)


def _arrow(start: int, end: int, longest: int, label: str) -> Trace:
    """Arrows down the list bow to the right and arrows up it to the left, the more the further they go."""
    side, turn = np.sign(end - start), np.linspace(0, np.pi, 41)
    reach = (0.93 - _HALF_WIDTH) * (abs(end - start) + 0.6) / (max(longest, 2) + 0.6)
    first, last = start + 0.14 * side, end - 0.14 * side
    x = side * (_HALF_WIDTH + reach * np.sin(turn))
    return Trace(x, first + (last - first) * (1 - np.cos(turn)) / 2, "arrow", style=6, label=label)


def graph_chart(study: Study) -> Chart | None:
    """Chart the study's strategy, or return None if its method is not a graph."""
    graph = study.comparisons and comparisons.graph_of(study.comparisons)
    if not graph:
        return None
    passed = {
        (start, end): share(part)
        for start, row in enumerate(graph.transitions)
        for end, part in enumerate(row)
        if part > 0
    }
    shares, longest = set(passed.values()), max((abs(end - start) for start, end in passed), default=1)
    is_labelled = len(passed) <= (12 if len(shares) == 1 else _MOST_LABELS)
    arrows = "An arrow gives the share that passes on rejection." if passed else "None is passed on."
    if not is_labelled:
        arrows = f"Each arrow passes on {min(shares)}." if len(shares) == 1 else "Arrows show where it passes."
    traces = [_arrow(*pair, longest, words * is_labelled) for pair, words in passed.items()]
    traces += [_node(index, weight) for index, weight in enumerate(graph.weights)]
    return Chart(
        "How alpha is shared and passed on" if passed else "How alpha is shared",
        f"A box gives the alpha at the start. {arrows}",
        "",
        traces,
        rows=[one.name for one in comparisons.hypotheses(study)],
        has_tall_rows=True,
        is_diagram=True,
    )
