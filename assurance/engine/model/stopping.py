"""How a trial ends: the figures that its decision adds to a row."""

from assurance.basics.arrays import Numbers, Row, Values
from assurance.decisions.decision import SHARE_USED
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.model.variant import probability


def _stopping_probabilities(model: TrialModel, values: Values) -> dict[str, Numbers]:
    variant = model.variant
    found = model.decision.stopping_probabilities(model.statistic(values), variant.favourable_side)
    if SHARE_USED in found:
        found[SHARE_USED] = found[SHARE_USED] * model.planned_information(values) / _usual_information(model)
    return found


def _usual_information(model: TrialModel) -> float:
    return max(float(model.planned_information(model.variant.centres)), 1.0)


def _as_row(model: TrialModel, found: dict[str, float]) -> Row:
    row = {key: probability(value) for key, value in found.items() if key != SHARE_USED}
    return row | {"expected_n": found[SHARE_USED] * _usual_information(model)} if SHARE_USED in found else row


def stopping_at(model: TrialModel, values: Values) -> Row:
    """At one set of true parameters."""
    return _as_row(model, {key: float(value) for key, value in _stopping_probabilities(model, values).items()})


def averaged_stopping(model: TrialModel) -> Row:
    """Over the prior, all in one pass."""
    keys = list(_stopping_probabilities(model, model.variant.centres)) if model.decision.analyses > 1 else []
    if not keys:
        return {}
    averages = model.averages(lambda values: list(_stopping_probabilities(model, values).values()), len(keys))
    values = (average(model.variant.tolerance).value for average in averages)
    return _as_row(model, dict(zip(keys, values, strict=True)))
