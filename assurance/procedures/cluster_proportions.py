"""Declare the procedure for the difference between two proportions in a cluster-randomised trial."""

from functools import partial

from assurance.power import clusters as power
from assurance.power.proportions import Scorer, Statistic, pooled, unpooled
from assurance.procedures import accuracy_references, binary, clustering, entries, references
from assurance.procedures.declaration import Procedure, Test
from assurance.simulators import proportions as formulas
from assurance.simulators.clusters import BINARY_CLUSTERS, binary_trial


def _z_test(variance: str, scorer: Scorer, formula: formulas.Formula) -> Test:
    return Test(
        f"z-{variance}",
        f"{variance.capitalize()} z",
        f"z-test with {variance} variance and adjustment for clustering",
        partial(power.proportions, Statistic(scorer)),
        partial(binary_trial, formula=formula),
        f"{binary.NORMAL_APPROXIMATION} K clusters of M subjects count as K·M / (1 + (M − 1)·ICC) subjects.",
        accuracy_reference=accuracy_references.cluster_proportions(formula),
    )


PROCEDURE = Procedure(
    key="cluster-proportions",
    position=13,
    entry=entries.CLUSTERED_PROPORTIONS,
    menu="Cluster-randomised",
    title="Two proportions: cluster-randomised",
    summary="The difference in response rates when clinics, schools or other clusters are randomised.",
    search_words="hierarchical multilevel practices",
    outcome=binary.OUTCOME,
    effect=binary.DIFFERENCE,
    inputs=(*binary.proportions(binary.DIFFERENCE, "Difference"), *clustering.INPUTS),
    tests=(_z_test("pooled", pooled, formulas.pooled), _z_test("unpooled", unpooled, formulas.unpooled)),
    references=(references.DONNER_KLAR, references.CHOW),
    assumes="Clusters are taken to be independent, with the same intracluster correlation in both groups.",
    variances=binary.variances(lambda p: p * (1 - p)),
    subject_model=BINARY_CLUSTERS,
    simulation="Each trial draws beta-binomial clusters, estimates the ICC from them and applies the adjusted z-test.",
    simulation_draws=clustering.draws,
    sampling=clustering.SAMPLING,
    pass_name=(
        "Assurance for Non-Inferiority Tests for the Difference of Two Proportions in a Cluster-Randomized Design"
    ),
    pass_chapter=751,
)
