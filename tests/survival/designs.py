"""Survival studies for the tests and benchmarks."""

HAZARD_RATIO_PRIOR = {"family": "lognormal", "log_mean": -0.478035801, "log_sd": 0.18}
DELAY_PRIOR = {
    "family": "mixture",
    "components": [0, {"family": "gamma", "shape": 7, "scale": 0.57}],
    "weights": [0.3, 0.7],
}
_TEST = {"test": "logrank", "alternative": "less", "alpha": 0.025}
_USUAL = {"hazard_ratio": 0.7, "median2": 11, "subjects": 480, "accrual": 24, "dropout_hazard": 0.005}


def event_driven(events, ratio=None, **parameters):
    """A parameter that is None is left out."""
    parameters = _USUAL | {"max_duration": 72} | parameters
    size = {key: value for key, value in (("events", events), ("ratio", ratio)) if value}
    return _TEST | {"procedure": "survival-event-driven", "size": size, "parameters": parameters}


def logrank(n1, n2, **parameters):
    return _TEST | {"procedure": "survival-logrank", "size": {"n1": n1, "n2": n2}, "parameters": parameters}
