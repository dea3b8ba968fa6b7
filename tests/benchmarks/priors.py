"""CPU time to build a prior from several trials, beside a five-prior search: `python -m tests.benchmarks.priors`."""

import statistics
import time

import numpy as np

import assurance
from tests.studies import normal, solving, study

RESPONDERS, SIZES = [23, 12, 19, 9, 39, 6, 9, 10], [107, 44, 51, 39, 139, 20, 78, 35]


def five_prior_search(jitter):
    priors = {"p1": (0.5 + jitter, 0.02), "p2": (0.5, 0.01), "icc": (0.02, 0.004), "m1": (7, 1.5), "m2": (7, 1.5)}
    parameters = {name: normal(*settings) for name, settings in priors.items()}
    assurance.run(study("cluster-proportions", "z-pooled", parameters, {}, null=-0.05) | solving([0.5, 0.6, 0.7]))


def many_arms(jitter):
    rng = np.random.default_rng(1)
    sizes = rng.integers(20, 400, 200)
    assurance.prior_from_arms(rng.binomial(sizes, rng.beta(8, 22, 200)), sizes, heterogeneity=1 + jitter)


def many_estimates(jitter):
    rng = np.random.default_rng(1)
    assurance.prior_from_trials(rng.normal(2, 1, 200), rng.uniform(0.3, 1, 200), heterogeneity=1 + jitter)


WORKLOADS = {
    "Five-prior cluster search, 3 targets": five_prior_search,
    "Eight arms": lambda jitter: assurance.prior_from_arms(RESPONDERS, SIZES, heterogeneity=1 + jitter),
    "One hazard ratio": lambda jitter: assurance.prior_from_trials(
        [0.68], [0.19], heterogeneity=0.25 + jitter, ratio=True
    ),
    "200 arms": many_arms,
    "200 estimates": many_estimates,
}


def seconds(work, jitter):
    start = time.process_time()
    work(jitter)
    return time.process_time() - start


def main():
    # The inputs change on every repeat, so that nothing comes from a cache.
    times = {name: statistics.median(seconds(work, 1e-5 * i) for i in range(7)) for name, work in WORKLOADS.items()}
    print("| Workload | Time | In searches |\n|---|---|---|")
    for name, taken in times.items():
        print(f"| {name} | {taken:.3f} s | {taken / next(iter(times.values())):.1f} |")


if __name__ == "__main__":
    main()
