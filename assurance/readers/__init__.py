"""Internal. The readers of users' files: tables of priors and posterior draws, and tables of earlier trials."""
