"""Internal. The left half of a procedure's page."""
