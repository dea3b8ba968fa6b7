"""These modules describe charts as data that any renderer can draw."""
