"""Measure networks: from link counts to the result that users see."""
