"""Time and peak memory of `assurance run --joint` on large files, beside `pandas.read_csv` on the same file.

Run with `python -m tests.benchmarks.files`. Each figure is for a whole process, start-up included.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.studies import means

RUN = "import sys; from assurance.cli.main import main; sys.exit(main())"


def draws(rows, others):
    rng = np.random.default_rng(0)
    return np.c_[rng.normal(1, 0.5, rows), rng.gamma(30, 0.1, rows), rng.normal(size=(rows, others))]


def wide(path, rows, others):
    names = ["delta", "sigma", *(f"log_lik.{i}" for i in range(others))]
    np.savetxt(path, draws(rows, others), "%.10g", ",", header=",".join(names), comments="")


def from_r(path):
    numbered = np.c_[np.arange(1, 1_000_001), draws(1_000_000, 0)]
    np.savetxt(path, numbered, '"%d",%.15g,%.15g', header='"","delta","sigma"', comments="")


def long(path):
    with path.open("w") as file:
        file.write(".variable,.draw,.value\n")
        for name, column in zip(["delta", "sigma", *(f"b[{i}]" for i in range(248))], draws(4000, 248).T, strict=True):
            np.savetxt(file, np.c_[np.arange(1, 4001), column], f"{name},%d,%.15g")


FILES = {
    "1,000,000 rows of 6 columns": lambda path: wide(path, 1_000_000, 4),
    "4,000 rows of 1,502 columns": lambda path: wide(path, 4000, 1500),
    "1,000,000 rows with R's row names": from_r,
    "A long table, 250 variables by 4,000 draws": long,
}


def cost(*words):
    """Processor seconds and megabytes."""
    child = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, words
    return np.array([usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)])


def main():
    print("| File | Size | Assurance | pandas | Ratios |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        study, table = Path(folder, "study.json"), Path(folder, "draws.csv")
        study.write_text(json.dumps(means() | {"test": "z", "parameters": {}}))
        for name in FILES:
            # In a process of its own, since a child's peak memory starts from its parent's.
            cost("-m", __spec__.name, name, table)
            ours = cost("-c", RUN, "run", study, "--joint", table)
            theirs = cost("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", table)
            figures = (f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in (ours, theirs))
            ratios = "{:.1f}, {:.1f}".format(*ours / theirs)
            print("|", " | ".join([name, f"{table.stat().st_size / 1e6:.0f} MB", *figures, ratios]), "|", flush=True)


if __name__ == "__main__":
    FILES[sys.argv[1]](Path(sys.argv[2])) if len(sys.argv) > 1 else main()
