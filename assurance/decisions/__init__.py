"""Internal. When a trial stops, and what counts as its success."""
