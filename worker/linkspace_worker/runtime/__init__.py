"""The life of a worker process: take a task, claim its unit, keep its lease, and hand it in."""
