"""The job store. Every change of state is one guarded script in `scripts/`."""
