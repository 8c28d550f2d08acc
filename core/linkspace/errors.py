"""The ways in which a computation refuses to give a number."""


class LinkspaceError(Exception):
    """Base of every error that the library raises on purpose. `code` is stable."""

    code = "error"


class InputError(LinkspaceError, ValueError):
    """The input has no answer. The message says what to change."""

    code = "invalid_input"


class NoTimesError(InputError):
    """The question needs the time of each link, and the network has none."""

    code = "no_times"


class ConvergenceError(LinkspaceError, ArithmeticError):
    """An iteration did not settle. The message gives its residual."""

    code = "not_converged"
