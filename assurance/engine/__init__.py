"""Internal. Integration, search and analysis, for any procedure."""
