"""The default search: tray and sequences annealed together on the true time."""
