"""The fields that tie several hypotheses together: correlations, the method with its graph, and what success needs.

A field names a hypothesis by its arm and its endpoint, as "1.0", so it keeps its meaning when others come and go.
"""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.study import comparisons
from assurance.study.comparisons import DUNNETT, FIRST_ENDPOINT, WEIGHTED
from assurance.study.model import Comparisons
from assurance.study.numerals import read_number
from assurance.study.study import Study
from assurance.ui.drafts import arms, basis
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.endpoint_draft import endpoints_of
from assurance.ui.drafts.grids import Cells

METHOD, NEEDS, GRAPH = "comparisons.method", "comparisons.needs", "comparisons.graph"
SETS, WEIGHT = "comparisons.needs.count", "weight"
CORRELATION, PRIOR_CORRELATION = "comparisons.correlation", "comparisons.prior_correlation"
_STARTED = f"{GRAPH}:carried"
"""This field has the cells before and after a graph was started. A graph that was never edited leaves no weights."""
_METHODS = {
    "holm": "Holm",
    "dunnett": "Dunnett",
    "dunnett-step-down": "Dunnett, step-down",
    "hochberg": "Hochberg",
    "bonferroni": "Bonferroni",
    "sequence": "Fixed sequence",
    "graph": "A graph",
    "none": "No adjustment",
}


def _apart(names: list[str], noun: str) -> list[str]:
    """Make names distinct, as the options of a menu must be even while two are typed alike."""
    named = [name.strip() or f"Unnamed {noun}" for name in names]
    return [name if name not in named[:index] else f"{name} ({index + 1})" for index, name in enumerate(named)]


def arm_names(draft: Draft) -> list[str]:
    first = text.capital(draft.fields["labels.treatment"].strip() or draft.sampling.groups.treatment)
    return _apart([first, *(draft.fields[f"{arms.ARMS}.{i}.name"] for i in range(draft.further("arms")))], "arm")


def endpoint_names(draft: Draft) -> list[str]:
    further = (draft.fields[f"{own.path}.name"] for own in endpoints_of(draft))
    return _apart([draft.fields["labels.endpoint"].strip() or FIRST_ENDPOINT, *further], "endpoint")


def hypotheses(draft: Draft) -> dict[str, str]:
    """Return the names of the hypotheses in their order, by the keys that fields know them by."""
    by_arm, by_endpoint = arm_names(draft), endpoint_names(draft)
    return {
        f"{a}.{e}": ": ".join([arm] * (len(by_arm) > 1) + [endpoint] * (len(by_endpoint) > 1))
        for e, endpoint in enumerate(by_endpoint)
        for a, arm in enumerate(by_arm)
    }


def methods(draft: Draft) -> dict[str, str]:
    has_dunnett = not draft.further("endpoints") and draft.fields["hypothesis"] != "equivalence"
    return {key: label for key, label in _METHODS.items() if has_dunnett or key not in DUNNETT}


def method_of(draft: Draft) -> str:
    method: str = draft.fields[METHOD]
    return method if method in methods(draft) else "holm"


def _written(share: float) -> str:
    near = Fraction(share).limit_denominator(60)
    return str(near) if float(near) == share and len(text.exact(share)) > 6 else text.exact(share)


def _graph_cells(weights: Any, transitions: Any) -> Cells:
    cells = {str(j): [_written(x) if x else "" for x in one] for j, one in enumerate(zip(*transitions, strict=True))}
    return cells | {WEIGHT: list(map(_written, weights))}


def _correlation_fields(name: str, given: float | tuple[tuple[float, ...], ...]) -> dict[str, Any]:
    if not isinstance(given, tuple):
        return {name: text.exact(given), f"{name}.as": "one", f"{name}.matrix": {}}
    cells = {str(j): [text.exact(row[j]) if i >= j else "" for i, row in enumerate(given)] for j in range(len(given))}
    return {name: "0", f"{name}.as": "matrix", f"{name}.matrix": cells}


def blank_fields() -> dict[str, Any]:
    return _fields(Comparisons(method="holm", needs="any"), [])


def fields_of(study: Study) -> dict[str, Any]:
    if not study.comparisons:
        return blank_fields()
    return _fields(study.comparisons, [f"{one.arm}.{one.endpoint}" for one in comparisons.hypotheses(study)])


def _fields(keys: Comparisons, named: list[str]) -> dict[str, Any]:
    fields = _correlation_fields(CORRELATION, keys.correlation)
    fields |= _correlation_fields(PRIOR_CORRELATION, keys.prior_correlation)
    fields |= {METHOD: keys.method, NEEDS: keys.needs, SETS: 1, f"{NEEDS}.0": []}
    fields[GRAPH] = _graph_cells(keys.weights or [], keys.transitions or [])
    if isinstance(keys.needs, tuple):
        sets = [[named[number - 1] for number in dict.fromkeys(one)] for one in keys.needs]
        fields |= {f"{NEEDS}.{index}": one for index, one in enumerate(sets)} | {SETS: len(sets)}
        fields[NEEDS] = sets[0][0] if len(sets) == len(sets[0]) == 1 else "sets"
    return fields


def cell(cells: Cells, column: str, row: int) -> str:
    return next(iter(cells.get(column, [])[row : row + 1]), "").strip()


def _number(typed: str, path: str, place: str) -> float:
    """Read a cell, which may be a fraction such as 1/3. A blank one is 0."""
    try:
        above, *below = (read_number(part, path) for part in (typed or "0").split("/", 1))
        if below == [0]:
            raise InputError(path, "A fraction cannot have 0 below the line.")
    except InputError as error:
        raise InputError(path, f"{place}: {error.message}") from None
    return above / below[0] if below else above


def correlated_names(draft: Draft, name: str) -> list[str]:
    """List the endpoints or arms that a correlation is between. The list is empty if the correlation has no use."""
    if draft.further("endpoints"):
        with_priors = sum(map(basis.has_own_priors, [draft, *endpoints_of(draft)]))
        return endpoint_names(draft) if name == CORRELATION or with_priors > 1 else []
    has_own = any(arms.way_of(draft, index) == "prior" for index in range(draft.further("arms")))
    return arm_names(draft) if name == PRIOR_CORRELATION and has_own and basis.has_priors(draft) else []


def is_matrix(draft: Draft, name: str) -> bool:
    return bool(draft.fields[f"{name}.as"] == "matrix")


def _correlation(draft: Draft, name: str) -> Any:
    names, cells = correlated_names(draft, name), draft.fields[f"{name}.matrix"]
    if not (names and is_matrix(draft, name)):
        return (draft.optional(name) if names else None) or 0.0

    def read(i: int, j: int) -> float:
        typed = cell(cells, str(j), i) or cell(cells, str(i), j) or str(int(i == j))
        return _number(typed, name, f"{names[i]} with {names[j]}")

    return [[read(i, j) for j in range(len(names))] for i in range(len(names))]


def _graph_keys(draft: Draft) -> dict[str, Any]:
    cells, names = draft.fields[GRAPH], list(hypotheses(draft).values())
    keys: dict[str, Any] = {}
    weights = [cell(cells, WEIGHT, row) for row in range(len(names))]
    if method_of(draft) in WEIGHTED and any(weights):
        keys["weights"] = [_number(x, "comparisons.weights", name) for x, name in zip(weights, names, strict=True)]
    if method_of(draft) != "graph":
        return keys
    path = "comparisons.transitions"
    rows = [
        [_number(cell(cells, str(j), i), path, f"{source} to {target}") for j, target in enumerate(names)]
        for i, source in enumerate(names)
    ]
    return keys | {"transitions": rows}


def _needs(draft: Draft) -> Any:
    chosen, numbers = draft.fields[NEEDS], {key: number for number, key in enumerate(hypotheses(draft), 1)}
    if chosen in ("any", "all"):
        return chosen
    sets = [draft.fields[f"{NEEDS}.{index}"] for index in range(draft.fields[SETS])] if chosen == "sets" else [[chosen]]
    found = [[numbers[key] for key in one if key in numbers] for one in sets]
    if not any(found):
        raise InputError(NEEDS, "Choose the hypotheses that must be rejected for the trial to succeed.")
    return [one for one in found if one]


def keys_of(draft: Draft) -> dict[str, Any]:
    keys = {name.removeprefix("comparisons."): _correlation(draft, name) for name in (CORRELATION, PRIOR_CORRELATION)}
    return keys | _graph_keys(draft) | {"method": method_of(draft), "needs": _needs(draft)}


def add_set(draft: Draft) -> None:
    draft.put(f"{NEEDS}.{draft.fields[SETS]}", [])
    draft.put(SETS, draft.fields[SETS] + 1)


def _moved(cells: Cells, places: list[int | None]) -> Cells:
    """Rearrange a square grid. Each new row and column has in `places` its old index, or None if it is new."""
    columns = {str(new): str(old) for new, old in enumerate(places)} | ({WEIGHT: WEIGHT} if WEIGHT in cells else {})
    return {new: ["" if row is None else cell(cells, old, row) for row in places] for new, old in columns.items()}


def rearrange(draft: Draft, before: Draft, kind: str, removed: int | None = None) -> None:
    """Keep every entry with its hypothesis, after one of the "arms" or "endpoints" was added or removed.

    `removed` counts from 0, which is the study's own arm or endpoint.
    """
    kept = [index for index in range(1 + before.further(kind)) if index != removed]
    now = {}
    for key in hypotheses(before):
        pair = [int(part) for part in key.split(".")]
        if (index := pair[kind == "endpoints"]) in kept:
            pair[kind == "endpoints"] = kept.index(index)
            now[key] = "{}.{}".format(*pair)
    was = {now[key]: place for place, key in enumerate(hypotheses(before)) if key in now}
    draft.put(GRAPH, _moved(draft.fields[GRAPH], [was.get(key) for key in hypotheses(draft)]))
    for name in (CORRELATION, PRIOR_CORRELATION) if kind == "endpoints" or not draft.further("endpoints") else ():
        is_same_kind = bool(draft.further("endpoints")) == bool(before.further("endpoints"))
        if is_same_kind and draft.fields[f"{name}.matrix"]:
            draft.put(f"{name}.matrix", _moved(draft.fields[f"{name}.matrix"], [*kept, *[None] * (removed is None)]))
        else:
            draft.put(f"{name}.matrix", {})
            draft.put(f"{name}.as", "one")
    for index in range(draft.fields[SETS]):
        draft.put(f"{NEEDS}.{index}", [now[key] for key in draft.fields[f"{NEEDS}.{index}"] if key in now])
    if (needed := draft.fields[NEEDS]) not in ("any", "all", "sets"):
        if needed not in now:
            draft.fields |= {SETS: 1, f"{NEEDS}.0": []}
        draft.put(NEEDS, now.get(needed, "sets"))


def _start_graph(draft: Draft, before: Draft) -> None:
    """Start a graph as the method that was left, or else as Holm's."""
    with suppress(InputError):
        method = method_of(before) if method_of(before) in (*WEIGHTED, "sequence") else "holm"
        weights = _graph_keys(before).get("weights")
        further = [{"name": "", "share": 1}] * (len(hypotheses(draft)) - 1)
        keys = Comparisons.model_construct(arms=further, method=method, weights=weights, needs="any")
        if (weights is None or (min(weights) >= 0 and max(weights) > 0)) and (graph := comparisons.graph_of(keys)):
            draft.fields[_STARTED] = (draft.fields[GRAPH], _graph_cells(*graph))
            draft.put(GRAPH, _graph_cells(*graph))


def follow(draft: Draft, before: Draft) -> None:
    is_same_family = hypotheses(draft).keys() == hypotheses(before).keys()
    has_arrows = any("".join(column) for key, column in draft.fields[GRAPH].items() if key != WEIGHT)
    if is_same_family and method_of(draft) == "graph" != method_of(before) and not has_arrows:
        _start_graph(draft, before)
    elif method_of(before) == "graph" != method_of(draft):
        earlier, started = draft.fields.pop(_STARTED, (None, None))
        if started == draft.fields[GRAPH]:
            draft.put(GRAPH, earlier)
    if draft.fields[METHOD] == method_of(before) != method_of(draft):
        draft.notes[METHOD] = "The method is now Holm's, since Dunnett's is for one endpoint and one direction."
    if draft.fields[NEEDS] == "sets" and before.fields[NEEDS] in hypotheses(draft) and is_same_family:
        draft.put(f"{NEEDS}.0", draft.fields[f"{NEEDS}.0"] or [before.fields[NEEDS]])
    for name in (CORRELATION, PRIOR_CORRELATION):
        if is_matrix(draft, name) and not draft.fields[f"{name}.matrix"]:
            count, typed = len(correlated_names(draft, name)), draft.fields[name]
            draft.put(f"{name}.matrix", {str(j): [""] * j + ["1"] + [typed] * (count - j - 1) for j in range(count)})
            is_marked = draft.examples.get(name) == typed
            draft.examples[f"{name}.matrix"] = draft.fields[f"{name}.matrix"] if is_marked else None
