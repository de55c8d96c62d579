"""The failures that a user can cause or meet. Each message is one line that names the cause."""


class TdeError(Exception):
    """Base of every expected failure."""


class InvalidInput(TdeError):
    """An argument or a file that cannot be understood."""


class Unsupported(InvalidInput):
    """A property or a kind of flash that is not offered."""


class UnknownCompound(TdeError):
    """No compound answers to the identifier."""


class AmbiguousCompound(TdeError):
    """Several compounds answer to the identifier."""


class UnknownVersion(TdeError):
    """The local archive has no such version."""


class NotAvailable(TdeError):
    """Neither data nor a prediction supports what was asked."""


class Busy(TdeError):
    """Too much is asked at once. The same request may succeed later."""


class ArchiveError(TdeError):
    """The archive is damaged, locked, unwritable or of a newer format."""
