"""This package averages functions of the parameters over a prior."""
