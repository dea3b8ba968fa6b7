"""Which options the page offers, from what has been chosen so far. The inputs need not make a valid study."""

from assurance.study.compatibility import Option, clash_of
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.hypotheses import is_two_sided


def _in_use(draft: Draft) -> set[Option]:
    fields = draft.fields
    used = {
        Option.EQUIVALENCE: fields["hypothesis"] == "equivalence",
        Option.TWO_SIDED: is_two_sided(draft),
        Option.LOOKS: fields["interim.count"],
        Option.THRESHOLD: fields["success.on"] and fields["success.estimate"].strip(),
        Option.SEVERAL_TRIALS: fields["success.on"] and fields["success.trials"].strip() not in ("", "1"),
        Option.RESULTS: fields["observed.form"],
    }
    return {option for option, is_used in used.items() if is_used}


def allows(draft: Draft, option: Option) -> bool:
    """Say whether an option goes with everything else that has been chosen."""
    return not clash_of(option, _in_use(draft))
