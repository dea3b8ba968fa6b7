"""Define the sampling of a 2×2 crossover's two sequences, in which every subject has both treatments."""

from assurance.basics.arrays import Row
from assurance.design.trial import Sizes
from assurance.sampling.sampling import GROUPS, Groups
from assurance.sampling.two_groups import TwoGroups, as_ratio, subject_headings


def _in_sequences(first: int, second: int) -> str:
    if first == second:
        return f"{first + second:,} subjects ({first:,} per sequence)"
    return f"{first + second:,} subjects ({first:,} in sequence 1 and {second:,} in sequence 2)"


class TwoSequences(TwoGroups):
    design = "a randomised two-period, two-sequence (2×2) crossover trial"
    kind = "Crossover"
    axis = "Total subjects, N"
    columns, enrolment_columns = subject_headings(("sequence 1", "sequence 2", "both sequences"))
    smallest_words = "at least 2 in each sequence"
    noun = "sequence"
    preposition = "in"
    takes_arms = False

    def __init__(self, groups: Groups = GROUPS) -> None:
        super().__init__(usual=20, remark=" Count those who complete both periods.", groups=groups)
        self.legend = f"Sequence 1 has {groups.treatment} first, and sequence 2 has {groups.control} first"
        self.schemes = {**self.schemes, "parts": self.schemes["parts"]._replace(label="By sequence")}

    @property
    def sides(self) -> tuple[str, str]:
        return "sequence 1", "sequence 2"

    def describe(self, row: Row, groups: Groups = GROUPS) -> str:
        return _in_sequences(row["n1"], row["n2"])

    def describe_enrolment(self, row: Row, groups: Groups = GROUPS) -> str:
        return _in_sequences(row["enrol1"], row["enrol2"])

    def randomisation(self, sizes: Sizes, groups: Groups = GROUPS) -> str:
        return (
            f"Subjects are randomised {as_ratio(*sizes)} to sequence 1 ({groups.treatment} in the first period and "
            f"{groups.control} in the second) or sequence 2 (the reverse)."
        )
