"""Puts a file of earlier trials or of experts into a study, in place of the table behind one parameter's prior."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from assurance.basics import limits, text
from assurance.basics.errors import InputError, inside
from assurance.procedures import PROCEDURES
from assurance.readers.evidence_files.choices import Choices, Question, target_for
from assurance.readers.evidence_files.reading import EvidenceReader
from assurance.readers.evidence_tables import LAYOUTS, TRIALS, entries_of


def _with_tables(prior: object, depth: int = 0) -> Iterator[dict[str, Any]]:
    """Yield the prior, or those of its components, whose source has a table."""
    if not isinstance(prior, dict) or depth > limits.MIXTURE_DEPTH:
        return
    if isinstance(source := prior.get("source"), dict) and str(source.get("kind")) in LAYOUTS:
        yield prior
    elif isinstance(prior.get("components"), list):
        for component in prior["components"]:
            yield from _with_tables(component, depth + 1)


def _replaced(prior: Any, old: dict[str, Any], new: dict[str, Any], depth: int = 0) -> Any:
    if prior is old:
        return new
    if depth > limits.MIXTURE_DEPTH or not (isinstance(prior, dict) and isinstance(prior.get("components"), list)):
        return prior
    return prior | {"components": [_replaced(part, old, new, depth + 1) for part in prior["components"]]}


def with_trials(data: dict[str, Any], name: str, content: bytes, choices: Choices) -> tuple[dict[str, Any], list[str]]:
    """Return the study's data with the file as the table of that parameter's source, and what was read and left out.

    Data too damaged to take a table come back unchanged, to be refused later.
    """
    procedure, priors = PROCEDURES.get(str(data.get("procedure"))), data.get("parameters") or {}
    if not (procedure and isinstance(priors, dict)):
        return data, []
    if name not in procedure.parameters:
        remedy = text.choose_from(name, procedure.parameters)
        raise InputError("", f"--trials names {text.quoted(name)}, which is not a parameter here. {remedy}")
    with inside(f"parameters.{name}"):
        if len(found := list(_with_tables(priors.get(name)))) != 1:
            kinds = text.listed(map(text.quoted, LAYOUTS), "or")
            raise InputError(
                "", f"--trials needs this prior to have exactly one source of the kind {kinds}. Give it one."
            )
        source = found[0]["source"]
        layout, is_ratio = LAYOUTS[source["kind"]], source.get("ratio") is True
        target = target_for(layout, procedure.parameters[name], procedure)
        if layout is TRIALS and target.is_ratio and not is_ratio:
            raise InputError("source.ratio", 'Trials of a ratio are pooled on the log scale. Add "ratio": true.')
        if is_ratio and not target.is_ratio:
            target = replace(target, measure="", is_ratio=True, is_log_ratio=False)
        try:
            reading = EvidenceReader(target, choices).read(content)
        except Question as question:
            raise InputError("", f"{question.message} {question.flags}") from None
        replaced = {heading.key for heading in layout.headings}
        source = {key: value for key, value in source.items() if key not in replaced and value is not None}
        source |= {"level": float(reading.level) / 100} if reading.level else {}
        source |= entries_of(reading.cells, layout, source)
    notes = list(reading.notes)
    if (
        any(reading.cells.get("lows", ()))
        and not reading.level
        and isinstance(level := source.get("level", 0.95), float)
    ):
        notes.append(f"The intervals are taken as {text.stated_percent(level)}, which the source's “level” can change.")
    source["reading"] = reading.summary
    prior = _replaced(priors[name], found[0], {"source": source})
    return data | {"parameters": priors | {name: prior}}, [f"For {target.phrase}: {' '.join(notes)}"]
