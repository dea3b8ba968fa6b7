"""A trial's chance of success: where belief, sampling, test and decision meet."""
