"""The features that add to what is said about a study. Their own files must not import what reads this list."""

from assurance.engine.analyses.focus import Focus
from assurance.engine.result import Result
from assurance.report.contribution import BEFORE_SIZES, Feature, Place
from assurance.report.document import Section
from assurance.report.sections.counts import COUNTS
from assurance.report.wording.bioequivalence import BIOEQUIVALENCE
from assurance.study.study import Study

FEATURES: tuple[Feature, ...] = (BIOEQUIVALENCE, COUNTS)


def features_of(study: Study) -> list[Feature]:
    return [feature for feature in FEATURES if feature.applies(study)]


def sentences(place: Place, focus: Focus) -> list[str]:
    if focus.row["status"] != "ok" and place not in BEFORE_SIZES:
        return []
    writers = (feature.sentences.get(place) for feature in features_of(focus.scenario.study))
    return [sentence for write in writers if write for sentence in write(focus)]


def success(study: Study, words: str = "a significant result") -> str:
    """What the trial must give, as it reads after "the probability of"."""
    for feature in features_of(study):
        words = feature.success(study, words)
    return words


def sections(result: Result, focus: Focus) -> list[Section]:
    if focus.row["status"] != "ok":
        return []
    return [section for feature in features_of(result.study) for section in feature.sections(result, focus)]
