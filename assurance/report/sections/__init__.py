"""These modules write the sections of a report and put them in order."""
