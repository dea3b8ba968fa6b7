"""Event-driven searches beside the five-prior cluster search: `python -m tests.benchmarks.survival`.

The goal for priors on the hazard ratio and the delay is ten times the cluster search, or less.
"""

import time
import tracemalloc

import assurance
from tests.survival.designs import DELAY_PRIOR, HAZARD_RATIO_PRIOR, event_driven

SEARCH = {"solve_for": "sample_size", "target": [0.5, 0.6, 0.7]}
CLUSTERS = {"p1": (0.5, 0.02), "p2": (0.5, 0.01), "icc": (0.02, 0.004), "m1": (7, 1.5), "m2": (7, 1.5)}
TWO_PRIORS = {"hazard_ratio": HAZARD_RATIO_PRIOR, "delay": DELAY_PRIOR}
MORE_PRIORS = {
    "median2": {"family": "lognormal", "log_mean": 2.4, "log_sd": 0.1},
    "accrual": {"family": "gamma", "shape": 48, "scale": 0.5},
}
STUDIES = {
    "Clusters, five priors": {
        "procedure": "cluster-proportions",
        "test": "z-pooled",
        "alternative": "greater",
        "alpha": 0.025,
        "null": -0.05,
        "size": {},
        "parameters": {name: {"family": "normal", "mean": mean, "sd": sd} for name, (mean, sd) in CLUSTERS.items()},
    },
    "Hazard ratio and delay": event_driven(None, **TWO_PRIORS),
    "With the median and accrual too": event_driven(None, **TWO_PRIORS, **MORE_PRIORS),
}


def seconds(study):
    start = time.process_time()
    assurance.run(study | SEARCH)
    return time.process_time() - start


def megabytes(study):
    tracemalloc.start()
    assurance.run(study | SEARCH)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    times = {name: min(seconds(study) for _ in range(5)) for name, study in STUDIES.items()}
    print("| Search for three targets | CPU time | Times the first | Peak allocation |\n|---|---|---|---|")
    for name, taken in times.items():
        ratio = taken / times["Clusters, five priors"]
        print(f"| {name} | {taken:.3f} s | {ratio:.1f} | {megabytes(STUDIES[name]):.0f} MB |")


if __name__ == "__main__":
    main()
