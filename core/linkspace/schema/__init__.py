"""What goes into a computation and what comes out. Nothing here loads numba."""
