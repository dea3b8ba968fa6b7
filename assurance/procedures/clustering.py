"""The cluster-randomised procedures share these parameters and this sampling."""

from assurance.basics.arrays import Values
from assurance.basics.interval import Interval
from assurance.design.trial import Trial
from assurance.procedures.declaration import AlternativeInputs, Parameter
from assurance.sampling.two_groups import Clusters

_SIZES = Interval(1, with_low=True)

ICC = Parameter(
    "icc",
    "ICC",
    "intracluster correlation",
    "The correlation between two subjects of one cluster.",
    Interval(0, 1, with_low=True),
    0.02,
    aliases=("rho", "ρ", "intraclass correlation"),
)
M1 = Parameter(
    "m1",
    "M1",
    "cluster size",
    "The average number of subjects in a treatment cluster, and in a control cluster unless those differ.",
    _SIZES,
    20,
    aliases=("m", "size1", "cluster size 1"),
    is_constant=True,
)
M2 = Parameter(
    "m2",
    "M2",
    "control cluster size",
    "The average number of subjects in a control cluster.",
    _SIZES,
    20,
    aliases=("size2", "cluster size 2"),
    default="m1",
    is_constant=True,
)
INPUTS = (ICC, M1, AlternativeInputs("Control cluster size", {"Same as treatment": (), "Different": (M2,)}))
SAMPLING = Clusters((M1.name, M2.name))


def draws(_: Values, trial: Trial) -> int:
    return 3 * (trial.n1 + trial.n2)
