"""Lists the supplements, which are further looks at one row, in the order that the page offers them."""

from dataclasses import replace

from assurance.report.features.contribution import Feature, Supplement
from assurance.report.features.registry import FEATURES
from assurance.report.sections.alternatives import METHODS, TESTS
from assurance.report.sections.sensitivity import SENSITIVITY
from assurance.report.sections.simulation import SIMULATION
from assurance.report.sections.split import SPLIT


def _within(feature: Feature, supplement: Supplement) -> Supplement:
    return replace(supplement, applies=lambda study: feature.applies(study) and supplement.applies(study))


SUPPLEMENTS = (
    *(_within(feature, supplement) for feature in FEATURES for supplement in feature.supplements),
    SPLIT,
    SENSITIVITY,
    TESTS,
    METHODS,
    SIMULATION,
)
