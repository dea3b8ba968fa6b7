"""Where log-rank formulas miss simulated trials, and whether they warn: `python -m tests.benchmarks.survival_map`.

Designs are seeded, with 15 to 400 events, allocations from 1:3 to 3:1, four nulls and powers from about 0.4 to 0.95.
An argument sets the number of designs of each kind.
"""

import sys

import numpy as np

import assurance
from assurance.engine.supplements.simulation import simulate
from tests.benchmarks.accuracy import WARNING
from tests.studies import focus
from tests.survival.designs import event_driven, logrank

KINDS = ("Schoenfeld, sizes in events", "Schoenfeld, event probability", "Schoenfeld, times", "Lakatos", "Event-driven")
TRIALS = 10_000
MISS, HARMLESS = 0.02, 0.005


def design(kind, rng, events=(15, 400)):
    """A study, its events, and whether its groups are equal. `events` is the range that they are drawn from."""
    events, seen = np.exp(rng.uniform(*np.log(events))), rng.uniform(0.3, 0.9)
    share, null = rng.choice([1 / 4, 1 / 3, 1 / 2, 1 / 2, 2 / 3, 3 / 4]), rng.choice([1, 1, 1, 0.8, 1.3, 1.8])
    sign, alpha = rng.choice([-1, -1, 1]), rng.choice([0.005, 0.025, 0.025, 0.05])
    ratio = null * np.exp(sign * rng.uniform(2, 3.6) / np.sqrt(events * share * (1 - share)))
    total = events if kind == KINDS[0] else events / seen
    sizes = round(total * share), round(total * (1 - share))
    # The control median at which about that share have the event after 15 units of time.
    median = 15 * np.log(2) * ratio**share / -np.log1p(-seen)
    if kind == KINDS[0]:
        data = logrank(*sizes, hazard_ratio=ratio)
    elif kind == KINDS[1]:
        data = logrank(*sizes, hazard_ratio=ratio, event_probability=seen)
    elif kind == KINDS[4]:
        more = {"delay": rng.choice([0, 2]) * (null == 1), "ramp_up": 4, "accrual": 12, "max_duration": 500}
        data = event_driven(
            round(events), 1 / share - 1, hazard_ratio=ratio, median2=median, subjects=sum(sizes), **more
        )
    else:
        data = logrank(*sizes, hazard_ratio=ratio, median2=median, accrual=14, follow_up=8)
        data["power_method"] = "lakatos" if kind == KINDS[3] else "approximate"
    return data | {"null": null, "alpha": alpha, "alternative": "less" if sign < 0 else "greater"}, events, share == 0.5


def measure(kind, rng):
    """The gap, whether it was warned of, the events, and whether the groups are equal."""
    data, events, equal = design(kind, rng)
    one = focus(data)
    gap = one.row["power"] - simulate(one.model, TRIALS).share
    # A close call is settled with more trials.
    warned = any(warning.startswith(WARNING) for warning in assurance.run(data).warnings)
    if abs(gap) > 0.75 * MISS and not warned:
        gap = one.row["power"] - np.mean([simulate(one.model, TRIALS, seed).share for seed in range(2, 8)])
    return abs(gap), warned, events, equal


def main(count):
    print("| Method | Largest gap, equal groups: under 100 events, more | Unequal groups | Gaps over 0.02 | ", end="")
    print("Of those, unwarned | Largest unwarned | Warnings | Of those, gap under 0.005 |\n" + "|---" * 8 + "|")
    for index, kind in enumerate(KINDS):
        rng = np.random.default_rng(index)
        gap, warned, events, equal = map(np.array, zip(*(measure(kind, rng) for _ in range(count)), strict=True))
        largest = (
            ", ".join(f"{gap[groups & band].max(initial=0):.3f}" for band in (events < 100, events >= 100))
            for groups in (equal, ~equal)
        )
        counts = ((gap > MISS).sum(), (gap > MISS)[~warned].sum(), f"{gap[~warned].max():.3f}", warned.sum())
        print("", kind, *largest, *counts, (gap < HARMLESS)[warned].sum(), "", sep=" | ", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 60)
