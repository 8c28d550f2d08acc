"""Grow networks: one file for each kernel, and the ensembles that run them."""
