"""The JSON of jobs, and of each kind of request and result. Nothing here loads numba."""
