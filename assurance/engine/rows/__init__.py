"""The rows of a result in each solve mode, and the warnings about them."""
