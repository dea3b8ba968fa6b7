"""Several arms and endpoints in the answer, the protocol text, the tables and the charts."""

from collections.abc import Callable, Iterator
from functools import partial

from assurance.basics import text
from assurance.engine.model.family import ALL, ANY, rejected_key
from assurance.engine.result import Result
from assurance.engine.supplements import comparisons as analysis
from assurance.engine.supplements.focus import Focus
from assurance.engine.supplements.looks import looks_of
from assurance.procedures.references import JENNISON_TURNBULL
from assurance.report.charts import comparison_charts
from assurance.report.charts.graph_chart import graph_chart
from assurance.report.document import Block, Cell, Chart, Column, KeyFigure, Paragraph, Section, Table, shortened
from assurance.report.features.contribution import Feature, Rank, RankedFigure
from assurance.report.features.other_strategies import CORRELATIONS, STRATEGIES
from assurance.report.wording import interim, phrases, strategy
from assurance.study import comparisons
from assurance.study.study import Study, endpoint_studies

_BRETZ = (
    "Bretz F, Maurer W, Brannath W, Posch M (2009). A graphical approach to sequentially rejective multiple test "
    "procedures. Statistics in Medicine 28, 586–604."
)
_DUNNETT = (
    "Dunnett CW (1955). A multiple comparison procedure for comparing several treatments with a control. Journal of "
    "the American Statistical Association 50, 1096–1121."
)
_REFERENCES = {
    "holm": [
        "Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of Statistics 6, "
        "65–70.",
        _BRETZ,
    ],
    "hochberg": [
        "Hochberg Y (1988). A sharper Bonferroni procedure for multiple tests of significance. Biometrika 75, 800–802."
    ],
    "sequence": [_BRETZ],
    "graph": [_BRETZ],
    "dunnett": [_DUNNETT],
    "dunnett-step-down": [
        _DUNNETT,
        "Dunnett CW, Tamhane AC (1991). Step-down multiple tests for comparing treatments with a control in unbalanced "
        "one-way layouts. Statistics in Medicine 10, 939–947.",
    ],
}
_WORTH_SAYING = 0.003
_MOST_LEVELS, _MOST_LISTED = 4, 6


def _chance(focus: Focus, key: str) -> str:
    return phrases.chance(focus.row[key], focus.row.get("error"))


def _measure(study: Study) -> str:
    return "assurance" if study.has_priors else "power"


def _where(study: Study) -> str:
    where = "averaged over the prior" if study.has_priors else "at the values entered"
    return "in one trial, " * (study.success.trials > 1) + where


def _any_and_all(study: Study) -> dict[str, str]:
    """Return whichever of any and all is not itself what success needs, in words by its row key."""
    keys = strategy.keys_of(study)
    found = {} if strategy.needs_any(keys) else {ANY: strategy.any_of(keys)}
    return found | ({} if strategy.needs_all(keys) else {ALL: strategy.all_of(keys)})


def _answer(focus: Focus) -> list[str]:
    study = focus.variant.study
    whose = [f"The events are those{name}." for name in [phrases.for_events(study)] if name]
    return [*whose, f"Success means {strategy.success(study)}."]


def _start(study: Study) -> str:
    return "In one trial, under this strategy" if study.success.trials > 1 else "Under this strategy"


def _each(focus: Focus) -> list[str]:
    study = focus.variant.study
    parts = {rejected_key(index): name for index, name in enumerate(strategy.names(study))}
    each, joint = (
        text.listed(f"{_chance(focus, key)} for {words}" for key, words in own.items())
        for own in (parts, _any_and_all(study))
    )
    return [f"{_start(study)}, the {_measure(study)} is {each}.", f"It is {joint}."]


def _in_brief(focus: Focus) -> list[str]:
    """Give each hypothesis's chance, or only the least and the greatest if there are many."""
    study, (each, joint) = focus.variant.study, _each(focus)
    named = {rejected_key(index): name for index, name in enumerate(strategy.names(study))}
    if len(named) <= _MOST_LISTED:
        return [each, joint]
    ends = (end(named, key=lambda key: focus.row[key]) for end in (min, max))
    span = " to ".join(f"{_chance(focus, key)} for {named[key]}" for key in ends)
    return [f"{_start(study)}, the {_measure(study)} ranges from {span}.", joint]


def _key_figures(focus: Focus) -> Iterator[RankedFigure]:
    """Offer one figure ahead of the ceiling, so that the chance of success itself keeps its place."""
    study, keys = focus.variant.study, strategy.keys_of(focus.variant.study)
    labels, suffix = comparison_charts.outcomes(study), ", one trial" * (study.success.trials > 1)
    figures = [
        KeyFigure(
            f"{labels[key]} significant{suffix}",
            _chance(focus, key),
            f"The probability of a significant result for {words}, {_where(study)}.",
        )
        for key, words in _any_and_all(study).items()
    ]
    key = min(map(rejected_key, range(keys.count)), key=lambda key: focus.row[key])
    help = f"No hypothesis is less likely to be rejected than {phrases.named(labels[key])}. {_in_brief(focus)[0]}"
    least = KeyFigure(f"Least likely: {shortened(labels[key])}", _chance(focus, key), help)
    first, *others = [least, *figures] if strategy.needs_all(keys) else [*figures, least]
    yield Rank.DETAIL, first
    yield from ((Rank.BACKGROUND, figure) for figure in others)


def _columns(result: Result) -> dict[str, Column]:
    study, keys = result.study, strategy.keys_of(result.study)
    labels, places = comparison_charts.outcomes(study), phrases.decimals_of_comparisons(result.rows)
    meanings = {ANY: strategy.any_of(keys), ALL: strategy.all_of(keys)}
    return {
        key: Column(
            f"{label} significant" if key in meanings else f"Significant: {label}",
            f"The probability of a significant result for {meanings.get(key) or phrases.named(label)} under the "
            f"strategy, {_where(study)}.",
            places,
        )
        for key, label in labels.items()
    }


def _what_matters(focus: Focus, settled: list[float], *, passes: bool) -> str:
    study, now = focus.variant.study, analysis.success_in(focus.row)
    changes = [found - now if passes else now - found for found in settled]
    if max(changes) < _WORTH_SAYING:
        return f"No single hypothesis {'holds the trial back' if passes else 'is essential to success'}."
    leaders = [at for at, change in enumerate(changes) if change > max(changes) - _WORTH_SAYING]
    names, one = text.listed(strategy.names(study)[at] for at in leaders), len(leaders) == 1
    whose, then = (
        "its test" if one else "the test of one of them",
        text.percent(settled[changes.index(max(changes))], 0),
    )
    change = f"the {_measure(study)} would {'rise' if passes else 'fall'} from {text.percent(now, 0)} to {then}"
    if passes:
        verb = "holds the trial back most" if one else "hold the trial back about equally"
        return f"{names} {verb}: if {whose} were sure to pass, {change}."
    return f"Success rests {'most' if one else 'about equally'} on {names}: if {whose} were sure to fail, {change}."


def _hypotheses(focus: Focus) -> Section:
    variant, study, row, trial = focus.variant, focus.variant.study, focus.row, analysis.trial_of(focus)
    family, measure = trial.family, text.capital(_measure(study))
    # Where one hypothesis can be enough, its sure rejection would only show that.
    passes = min(map(len, strategy.least_sets(family.keys))) > 1
    settled = analysis.success_if_settled(trial, passes=passes)
    extra = {"At the prior means": analysis.chances_at_means(trial)} if study.has_priors else {}
    if family.keys.method != "none":
        unadjusted = analysis.with_keys(variant, method="none", weights=None, transitions=None)
        extra["With no adjustment"] = analysis.chances(unadjusted, trial.sizes)
    columns = [
        Column("Hypothesis"),
        Column("Effect at the prior means" if study.has_priors else "Effect", is_written=True),
        Column("First level", digits=3),
        Column(measure, decimals=phrases.decimals_of_comparisons([row])),
        *(Column(label, decimals=3) for label in extra),
        Column(f"Success if it {'passes' if passes else 'fails'}", decimals=3),
    ]
    levels, rows = analysis.first_levels(trial), list[list[Cell]]()
    for index, (key, name) in enumerate(comparison_charts.outcomes(study).items()):
        figures = [row[key], *(found[key] for found in extra.values())]
        if index >= family.keys.count:
            rows.append([name, None, None, *figures, None])
            continue
        own = family.endpoints[family.named[index].endpoint]
        effect = (
            f"{own.procedure.effect.parameter.symbol} = {phrases.computed(float(own.effect(family.centres[index])))}"
        )
        rows.append([name, effect, float(levels[index]), *figures, settled[index]])
    note = (
        f"{measure} is the probability of a significant result under the strategy, {_where(study)}. The first level is "
        "what a p-value must meet when no other is small. The last column is the chance of success if that "
        f"hypothesis's test were sure to {'pass at any level above 0' if passes else 'fail'}, with the others as they "
        f"are. The columns after {_measure(study)} are accurate to {analysis.TOLERANCE}."
    )
    lead = f"{phrases.with_sample(study, row)}, success means {strategy.success(study)}."
    verdict = Paragraph(f"{lead} {_what_matters(focus, settled, passes=passes)}")
    return Section("Each hypothesis", [verdict, Table(columns, rows), Paragraph(note, "note")], "Hypotheses")


def _transitions(study: Study) -> list[Section]:
    keys = strategy.keys_of(study)
    if keys.method != "graph" or not keys.transitions or not any(map(any, keys.transitions)):
        return []
    names = [one.name for one in comparisons.hypotheses(study)]
    rows: list[list[Cell]] = [
        [start, end, share]
        for start, row in zip(names, keys.transitions, strict=True)
        for end, share in zip(names, row, strict=True)
        if share
    ]
    columns = [Column("Once this is rejected"), Column("This receives"), Column("Share of its level", digits=9)]
    return [Section("How alpha passes on", [Table(columns, rows)], "Hypotheses")]


def _bounds(focus: Focus) -> Iterator[Section]:
    """Tabulate each endpoint's bounds at the levels that its hypotheses can hold."""
    trial, names = analysis.trial_of(focus), comparisons.endpoint_names(focus.variant.study)
    for endpoint, own in enumerate(trial.family.endpoints):
        members = [index for index, one in enumerate(trial.family.named) if one.endpoint == endpoint]
        held = sorted({float(f"{x:.12g}") for x in trial.strategy.levels[:, members].ravel() if x > 0})
        if not (own.study.interim and held):
            continue
        first = {float(f"{x:.12g}") for x in analysis.first_levels(trial)[members] if x > 0}
        shown = held if len(held) <= _MOST_LEVELS else sorted({*(first or held[:1]), held[-1]})
        rows: list[list[Cell]] = [
            [level, "Final" if look.fraction == 1 else f"Look {k}", look.size, *(look.efficacy or [None] * 3)[:3]]
            for level in shown
            for k, look in enumerate(looks_of(trial.model(endpoint, level)), 1)
        ]
        columns = [
            Column("Level held", digits=4),
            Column("Analysis"),
            Column(text.capital(interim.paced_unit(own.study)), decimals=0),
            Column("Efficacy z", decimals=3),
            Column("Nominal p", digits=3),
            Column(f"Observed {own.procedure.effect.parameter.symbol}", digits=3),
        ]
        note = (
            f"A hypothesis is rejected when z passes the bound for the level that it holds. Sizes are those of one "
            f"comparison, and p is {'two' if own.favourable_side else 'one'}-sided. Observed effects take the other "
            f"parameters as assumed.{' Levels between these can also arise.' * (len(shown) < len(held))}"
        )
        blocks: list[Block] = [Table(columns, rows), Paragraph(note, "note")]
        yield Section(f"Interim analyses of {phrases.named(names[endpoint])}", blocks, "Interim")


def _graph(focus: Focus) -> Chart:
    chart = graph_chart(focus.variant.study)
    assert chart
    return chart


def _charts(study: Study) -> dict[str, Callable[[Focus], Chart]]:
    offered: dict[str, Callable[[Focus], Chart]] = {"Each hypothesis": comparison_charts.each_chance}
    count = len(comparison_charts.parts(study))
    for part in range(count):
        name = "Each against size" + f" ({part + 1})" * (count > 1)
        offered[name] = partial(comparison_charts.each_against_size, part=part)
    return offered | ({"Strategy": _graph} if comparisons.graph_of(strategy.keys_of(study)) else {})


def _method(focus: Focus) -> list[str]:
    family = analysis.family_of(focus.variant)
    by_variances = any(own.procedure.states_variances for own in family.endpoints)
    between_arms = "the control's share of the variance" if by_variances else "n1/(n1 + n2)"
    factors = [
        *[f"{between_arms} for different arms"] * bool(family.keys.arms),
        *["the outcomes' correlation for different endpoints"] * bool(family.keys.endpoints),
        *["√(smaller population/larger) for a subgroup"] * (min(family.populations) < 1),
    ]
    sentences = [
        "Given the true values, each hypothesis is rejected at a level with its own test's power at that level.",
        f"The tests are joined by a Gaussian copula, whose correlation is {', times '.join(factors)}.",
    ]
    if any(own.study.interim for own in family.endpoints):
        sentences.append(
            "With interim analyses, that power is the whole plan's at that level, and the copula takes no account of "
            "when the looks come."
        )
    return sentences


def _references(study: Study) -> list[str]:
    has_looks = any(own.interim for own in (study, *endpoint_studies(study)))
    return [*_REFERENCES.get(strategy.keys_of(study).method, ()), *[JENNISON_TURNBULL] * has_looks]


COMPARISONS = Feature(
    applies=lambda study: study.comparisons is not None,
    sentences={
        "answer": _answer,
        "context": _in_brief,
        "result": _each,
        "method": _method,
    },
    success=lambda study, _: strategy.success(study),
    key_figures=_key_figures,
    columns=_columns,
    sections=lambda result, focus: [_hypotheses(focus), *_transitions(result.study), *_bounds(focus)],
    charts=_charts,
    supplements=(STRATEGIES, CORRELATIONS),
    references=_references,
)
