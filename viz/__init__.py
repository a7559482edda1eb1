"""What it looks like: figures and reports."""
