"""Stored results as overviews, tables and plots. Each result says what it has."""
