"""Charts, as data that any renderer can draw."""
