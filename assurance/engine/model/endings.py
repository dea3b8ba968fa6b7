"""How a trial ends: the figures that its decision adds to a row."""

from assurance.basics.arrays import Numbers, Row, Values
from assurance.decisions.decision import SHARE_USED
from assurance.engine.model.scenario import probability
from assurance.engine.model.trial_model import TrialModel


def _endings(model: TrialModel, values: Values) -> dict[str, Numbers]:
    scenario = model.scenario
    found = model.decision.endings(model.statistic(values), scenario.favourable_side)
    if SHARE_USED in found:
        found[SHARE_USED] = found[SHARE_USED] * model.extent(values) / _usual_extent(model)
    return found


def _usual_extent(model: TrialModel) -> float:
    return max(float(model.extent(model.scenario.centres)), 1.0)


def _as_row(model: TrialModel, found: dict[str, float]) -> Row:
    row = {key: probability(value) for key, value in found.items() if key != SHARE_USED}
    return row | {"expected_n": found[SHARE_USED] * _usual_extent(model)} if SHARE_USED in found else row


def endings_at(model: TrialModel, values: Values) -> Row:
    """At one set of true parameters."""
    return _as_row(model, {key: float(value) for key, value in _endings(model, values).items()})


def averaged_endings(model: TrialModel) -> Row:
    """Over the prior, all in one pass."""
    keys = list(_endings(model, model.scenario.centres)) if model.decision.analyses > 1 else []
    if not keys:
        return {}
    averages = model.averages(lambda values: list(_endings(model, values).values()), len(keys))
    values = (average(model.scenario.tolerance).value for average in averages)
    return _as_row(model, dict(zip(keys, values, strict=True)))
