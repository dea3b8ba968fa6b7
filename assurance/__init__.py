"""Compute assurance, power and sample size for clinical trials.

The names in `__all__` are the public interface. Every submodule is internal and may change.
"""

from assurance.basics.errors import InputError
from assurance.basics.version import __version__
from assurance.engine.result import Result
from assurance.engine.running import run
from assurance.priors.evidence import prior_from_estimate, prior_from_events, prior_from_responders, prior_from_sd
from assurance.priors.fitting import Fit, fit_moments, fit_quantiles
from assurance.priors.robust import robust_prior
from assurance.priors.trials import prior_from_arms, prior_from_trials
from assurance.study.study import Study

__all__ = [
    "Fit",
    "InputError",
    "Result",
    "Study",
    "__version__",
    "fit_moments",
    "fit_quantiles",
    "prior_from_arms",
    "prior_from_estimate",
    "prior_from_events",
    "prior_from_responders",
    "prior_from_sd",
    "prior_from_trials",
    "robust_prior",
    "run",
]
