"""The shop floor in SimPy: stations, buffers, reels and operators. One machine is a line of one."""
