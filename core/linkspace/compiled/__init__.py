"""What every numba kernel stands on: compilation, processor instructions and random streams."""
