"""The questions that can be asked of a user's network."""
