"""Internal. Measures how far an approximate formula is off for the study at hand, and says so."""
