"""The life of a worker process: hear of work, claim it, keep its lease, and hand it in."""
