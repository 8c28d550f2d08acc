"""How results show themselves: as a few lines, as tables and as figures. No numba."""
