"""How long it takes: the SimPy machine, the cycle formula, production runs, calibration."""
