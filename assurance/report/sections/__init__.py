"""The parts of a report, and their order."""
