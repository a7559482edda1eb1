"""The methods of the thesis."""
