"""Simulator and optimizer for turret pick-and-place machines."""
