"""What calls `solve` many times: families, batches, schedules and comparisons."""
