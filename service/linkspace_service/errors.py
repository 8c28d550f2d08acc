"""Failures that the command line reports in one line."""


class CommandError(Exception):
    """The command cannot go on. The message says why, and what to do."""
