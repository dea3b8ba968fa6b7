"""Reports the earlier trials or the experts that a prior was built from."""

from assurance.basics import text
from assurance.engine.supplements import heterogeneity
from assurance.engine.supplements.focus import Focus
from assurance.priors import sources, spec
from assurance.priors.stated import Mixture, Source
from assurance.procedures.declaration import Parameter
from assurance.readers.evidence_tables import LAYOUTS
from assurance.report.charts import prior_charts
from assurance.report.document import Block, Cell, Column, Paragraph, Table
from assurance.report.wording import origins, phrases
from assurance.report.wording import priors as wording


def _as_entered(source: Source) -> Table:
    name, *others = LAYOUTS[source.kind].headings
    headings = [heading for heading in others if heading.key in source.entries]
    level = text.stated_percent(source.entries.get("level", 0.95))
    suffixes = {"lows": f" {level}", "highs": f" {level}", "ses": " of log" * source.entries.get("ratio", False)}
    columns = [Column(name.label), *(Column(h.label + suffixes.get(h.key, ""), digits=7) for h in headings)]
    rows = zip(origins.row_names(source), *(source.entries[heading.key] for heading in headings), strict=True)
    return Table(columns, [list(row) for row in rows])


def how_read(source: Source) -> list[Paragraph]:
    """Say what was read and what was left out, if the table came from a file."""
    if not (reading := source.entries.get("reading")):
        return []
    level = f" The intervals are taken as {text.stated_percent(source.entries.get('level', 0.95))}."
    return [Paragraph(reading + level * ("lows" in source.entries), "note")]


def _components(prior: Mixture) -> Table:
    shares = zip(prior.components, spec.shares(prior.weights, 0), strict=True)
    rows: list[list[Cell]] = [[wording.name(part, 6), float(share)] for part, share in shares]
    return Table([Column("Component of the prior"), Column("Weight", decimals=4)], rows)


def across_heterogeneity(focus: Focus, parameter: Parameter) -> list[Block]:
    rows: list[list[Cell]] = []
    for choice in heterogeneity.across_heterogeneity(focus, parameter):
        label = text.capital(choice.word or ("as entered" if choice.is_chosen else "other"))
        marginal = choice.main and spec.restrict(choice.main, parameter.range, parameter.phrase)[0]
        interval = wording.interval(parameter, marginal) if marginal else None
        rows.append([label + " (used)" * choice.is_chosen, choice.scale, interval, choice.assurance])
    measure = text.capital(phrases.measure((focus.part_of[0] if focus.part_of else focus.variant).study))
    columns = [Column("Heterogeneity"), Column("Scale", digits=3), Column("95% interval"), Column(measure, decimals=3)]
    note = f"{measure} is {'that of the whole trial, ' * bool(focus.part_of)}at the size of the answer."
    note += f" The interval is that of {parameter.phrase} in a new trial."
    return [Table(columns, rows), Paragraph(note, "note")]


def evidence_for(focus: Focus, parameter: Parameter, prior: Mixture, *, is_main: bool) -> list[Block]:
    """Report the evidence for a mixture that has a source. `is_main` is false for a component of a larger mixture."""
    source = prior.source
    assert source
    lead = Paragraph(f"The {LAYOUTS[source.kind].noun}s behind the prior for {parameter.phrase}:")
    if source.kind == "experts":
        chart = prior_charts.experts_chart(parameter, prior, origins.row_names(source))
        return [lead, _as_entered(source), chart, *how_read(source), _components(prior)]
    table = sources.table_of(source.entries)
    mean = f"a normal prior about 0 with SD {text.number(table.mean_sd)}" if table.mean_sd else "a flat prior"
    method = (
        f"{wording.heterogeneity_meaning(parameter, source)} The trials' mean has {mean}{origins.scale_of(table)}. The "
        "prediction for a new trial was computed by quadrature, and the mixture below has its distribution function "
        "to within 0.005 (Neuenschwander et al., Clinical Trials 2010; 7: 5–18)."
    )
    moves = across_heterogeneity(focus, parameter) if is_main else []
    forest = prior_charts.forest_chart(parameter, table, origins.row_names(source))
    return [lead, _as_entered(source), forest, *how_read(source), Paragraph(method), _components(prior), *moves]
