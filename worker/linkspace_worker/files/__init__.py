"""Where uploads, shards and results lie. Redis holds only their names and sizes."""
