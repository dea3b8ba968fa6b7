"""This internal package defines prior distributions: their families, truncation, mixtures, tables and fitting."""
