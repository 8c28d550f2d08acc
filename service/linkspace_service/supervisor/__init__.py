"""`linkspace serve`: the store, the workers and the API as children of one process."""
