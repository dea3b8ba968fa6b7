"""This internal package draws the inputs, on the left half of a procedure's page."""
