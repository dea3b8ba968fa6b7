"""Many more random studies than the tests run: `python -m tests.benchmarks.combinations FIRST_SEED COUNT`."""

import sys
import traceback
from collections import Counter

from assurance.report.formats import FORMATS
from tests.together.random_studies import check

if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    outcomes = Counter()
    for seed in range(first, first + count):
        try:
            outcomes[check(seed, 10_000, formats=[list(FORMATS)[seed // 3 % len(FORMATS)]] * (seed % 3 == 0))] += 1
        except Exception:
            print(f"Seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
            outcomes["FAILED"] += 1
    print(*(f"{outcome}: {times}" for outcome, times in outcomes.most_common()), sep="\n")
    sys.exit("FAILED" in outcomes)
