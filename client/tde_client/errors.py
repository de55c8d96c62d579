"""The failures of a call. Each message is one line that names the cause."""


class Error(Exception):
    """Base of every failure."""


class InvalidInput(Error):
    """An argument or a file that cannot be understood."""


class UnknownCompound(InvalidInput):
    """No compound answers to the identifier."""


class AmbiguousCompound(InvalidInput):
    """Several compounds answer to the identifier."""


class UnknownVersion(InvalidInput):
    """The archive has no such version."""


class NotAvailable(Error):
    """Neither data nor a prediction supports what was asked."""


class StateFailed(Error):
    """A single state has no answer. `status` is what a batch would give for it."""

    def __init__(self, message: str, status: str = "") -> None:
        super().__init__(message)
        self.status = status


class Unreachable(Error):
    """The server does not answer."""


class Denied(Error):
    """The server wants a token, or does not allow this call."""


class Busy(Error):
    """The request passes a limit of the server's. It may succeed later, or if it is smaller."""


class TimedOut(Error):
    """The connection's timeout passed, and the server has stopped working on the call."""


def of_kind(kind: str) -> type[Error]:
    """The class for the `kind` in a failed call's ErrorInfo."""
    known = (InvalidInput, UnknownCompound, AmbiguousCompound, UnknownVersion, NotAvailable, Busy)
    if kind == "Unsupported":
        return InvalidInput
    return next((error for error in known if error.__name__ == kind), Error)
