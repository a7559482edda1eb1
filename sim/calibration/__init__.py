"""A machine's rates from stopwatch times."""
