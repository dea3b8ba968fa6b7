"""Internal. Prior distributions: their families, truncation, mixtures, tables and fitting."""
