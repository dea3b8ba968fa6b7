"""Time and peak memory, at the usual size and at ten times it: `python -m tests.benchmarks.engine`.

Each workload runs in a process of its own. Time is the median of three runs, and memory is the process's peak.
"""

import resource
import statistics
import subprocess
import sys
import time
from functools import partial

import numpy as np

import assurance
from assurance.procedures import PROCEDURES
from assurance.readers.tables.extraction import wanted_for
from assurance.readers.tables.reading import File, Reader
from assurance.report.formats import FORMATS, render
from tests.studies import beta, lognormal, opening, proportions, solving, study


def running(data):
    return partial(assurance.run, data)


def searching(procedure, times):
    return running(opening(procedure) | solving(np.linspace(0.5, 0.7, 3 * times)) | {"size": {}})


def exact_search(times):
    parameters = {"odds_ratio": lognormal(0.5, 0.25), "p2": beta(19, 43)}
    targets = solving(np.linspace(0.7, 0.6, times))
    return study("proportions-odds-ratio", "farrington-manning", parameters, {}, power_method="exact", **targets)


def draws(times):
    return np.random.default_rng(1).beta([[55], [44]], [[45], [56]], (2, 100_000 * times))


def many_draws(times):
    p1, p2 = draws(times)
    return running(proportions(None, None, "50 to 2000 by 50", joint={"columns": {"p1": p1, "p2": p2}}))


def reading(times):
    content = b"p1,p2\n" + b"".join(b"%r,%r\n" % (float(a), float(b)) for a, b in draws(times).T)
    wanted = wanted_for(PROCEDURES["proportions-difference"], ["p1", "p2"])
    return lambda: Reader(wanted).read([File("draws.csv", content)])


def reporting(extension, times):
    from assurance.report.sections.assembly import report

    result = assurance.run(opening("cluster-proportions") | {"size": {"k1": np.arange(1, 5 * times + 1) * 100}})
    return lambda: render(report(result), extension)


WORKLOADS = {
    "Two priors, 5 sizes": lambda x: running(
        opening("proportions-difference") | {"size": {"n1": 100 * np.arange(1, 5 * x + 1)}}
    ),
    "t-test search, 3 targets": partial(searching, "means-equal-variance"),
    "Five-prior search, 3 targets": partial(searching, "cluster-proportions"),
    "Exact power, 500 per group": lambda x: running(proportions(size=500 * x, power_method="exact")),
    "Exact assurance, 500 per group": lambda x: running(
        proportions(beta(12, 10), beta(8, 22), 500 * x, power_method="exact")
    ),
    "Exact search, prior on the odds ratio": lambda x: running(exact_search(x)),
    "Equivalence near zero power, 5 sizes": lambda x: running(
        proportions(
            beta(20, 20),
            beta(22, 20),
            125 + np.arange(5 * x),
            alternative="equivalence",
            bounds=[-0.1, 0.1],
            alpha=0.05,
        )
    ),
    "100,000 draws by 40 sizes": many_draws,
    "Reading 100,000 rows of CSV": reading,
    "PASS grid, five priors, 19 points (30)": lambda x: running(
        opening("cluster-proportions") | {"size": {"k1": 100}, "numerics": "pass", "points": 19 if x == 1 else 30}
    ),
    **{
        f"{kind.label} report, five priors, 5 rows": partial(reporting, extension)
        for extension, kind in FORMATS.items()
    },
}


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def measure(name, times):
    call = WORKLOADS[name](times)
    taken = statistics.median(seconds(call) for _ in range(3))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{taken:.3f} s, {megabytes:.0f} MB")


def main():
    def child(*words):
        return subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True).stdout.strip()

    print("| Workload | Usual size | Ten times |\n|---|---|---|")
    for name in WORKLOADS:
        print(f"| {name} |", *(f"{child('-m', __spec__.name, name, times)} |" for times in ("1", "10")), flush=True)
    first = partial(child, "-c", f"import assurance; assurance.run({opening('means-equal-variance')})")
    print(
        "\nStarting Python, importing and the first answer: "
        f"{statistics.median(seconds(first) for _ in range(3)):.2f} s"
    )


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2])) if len(sys.argv) > 1 else main()
