"""Studies for tests."""

import json
from pathlib import Path

import assurance
from assurance.engine.integration.meter import Meter
from assurance.engine.supplements.focus import focus_on
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
AIMS = ["inequality", "non-zero-null", "superiority", "non-inferiority", "equivalence"]


def normal(mean, sd, **bounds):
    return {"family": "normal", "mean": mean, "sd": sd, **bounds}


def beta(a, b):
    return {"family": "beta", "shape1": a, "shape2": b}


def lognormal(mean, sd):
    return {"family": "lognormal", "log_mean": mean, "log_sd": sd}


def study(procedure, test, parameters, size, **more):
    size = size if isinstance(size, dict) else {"k1" if "cluster" in procedure else "n1": size}
    base = {"format": 1, "procedure": procedure, "test": test, "alternative": "greater", "alpha": 0.025}
    return base | {"parameters": parameters, "size": size} | more


def proportions(p1=0.55, p2=0.4, size=100, test="z-pooled", **more):
    return study("proportions-difference", test, {"p1": p1, "p2": p2}, size, **more)


def means(difference=1, sd=3, size=100, test="z", **more):
    return study("means-equal-variance", test, {"difference": difference, "sd": sd}, size, **more)


def solving(target):
    return {"solve_for": "sample_size", "target": target}


def row(data):
    (only,) = assurance.run(data).rows
    return only


def focus(data, index=0):
    return focus_on(assurance.run(data), index, Meter())


def opening(procedure):
    """The study that a page first opened on. Tests and benchmarks keep to it, so that their figures stay comparable."""
    released = json.loads((DATA / "format-1-openings.json").read_text("utf-8"))
    return released.get(procedure) or examples_of(procedure)[0].data


def modes(procedure):
    return ["power", "sample_size", "effect_size"] + ["assurance"] * (not PROCEDURES[procedure].fixed_only)
