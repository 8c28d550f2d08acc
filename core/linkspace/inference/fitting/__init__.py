"""Fit the local model to a real network, against simulated ensembles."""
