"""These hints help a newcomer to tell the kinds of endpoint apart. They are keyed by a procedure's `endpoint`."""

HINTS = {
    "Binary": "yes or no, such as response",
    "Continuous": "a measurement",
    "Time to event": "such as survival",
    "Counts": "events over time",
    "Bioequivalence": "and other ratios of means",
}
