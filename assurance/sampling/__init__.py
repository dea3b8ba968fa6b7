"""This internal package defines each kind of sample size: its keys in a study, its columns and its wording."""
