"""Placement files as PCB tools write them."""
