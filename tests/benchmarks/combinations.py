"""Many more seeds than the tests run: `python -m tests.benchmarks.combinations FIRST_SEED COUNT [studies|pages]`."""

import sys
import traceback
from collections import Counter

from assurance.report.formats import FORMATS
from tests.together.random_studies import check
from tests.together.random_use import use

KINDS = {
    "studies": lambda seed: check(seed, 10_000, formats=[list(FORMATS)[seed // 3 % len(FORMATS)]] * (seed % 3 == 0)),
    "pages": lambda seed: use(seed, 30),
}

if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3])
    kind = sys.argv[3] if len(sys.argv) > 3 else "studies"
    outcomes = Counter()
    for seed in range(first, first + count):
        try:
            outcomes[KINDS[kind](seed)] += 1
        except Exception:
            print(f"Seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
            outcomes["FAILED"] += 1
    print(*(f"{outcome}: {times}" for outcome, times in outcomes.most_common()), sep="\n")
    sys.exit("FAILED" in outcomes)
