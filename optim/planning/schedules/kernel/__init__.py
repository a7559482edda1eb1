"""The compiled search for the order and the grouping of jobs, on estimated times."""
