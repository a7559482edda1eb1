"""How to make it shorter: the search, the thesis's methods, the exact solver, the bounds."""
