"""Declare the procedure for classical power, without priors, for the difference between two proportions."""

from dataclasses import replace

from assurance.procedures import proportions_difference

PROCEDURE = replace(
    proportions_difference.PROCEDURE,
    key="proportions-difference-power",
    position=14,
    menu="Difference, without priors",
    title="Two proportions: classical power",
    summary="Power, sample size or detectable difference at fixed proportions, approximate or exact.",
    fixed_only=True,
    pass_name="Superiority by a Margin Tests for the Difference Between Two Proportions",
    pass_chapter=195,
)
