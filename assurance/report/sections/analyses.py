"""The further analyses of one row, in the order that the page offers them."""

from dataclasses import replace

from assurance.report.features.contribution import Analysis, Feature
from assurance.report.features.registry import FEATURES
from assurance.report.sections.alternatives import METHODS, TESTS
from assurance.report.sections.sensitivity import SENSITIVITY
from assurance.report.sections.simulation import SIMULATION
from assurance.report.sections.split import SPLIT


def _within(feature: Feature, analysis: Analysis) -> Analysis:
    return replace(analysis, applies=lambda study: feature.applies(study) and analysis.applies(study))


ANALYSES = (
    *(_within(feature, analysis) for feature in FEATURES for analysis in feature.analyses),
    SPLIT,
    SENSITIVITY,
    TESTS,
    METHODS,
    SIMULATION,
)
