"""A trial's chance of success: where the prior, sampling, test and decision meet."""
