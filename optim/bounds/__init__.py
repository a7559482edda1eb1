"""Times that no plan can beat."""
