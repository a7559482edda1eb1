"""Balancing a line: which station places each part."""
