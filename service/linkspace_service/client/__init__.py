"""A Python client of the service. It loads no numba."""
