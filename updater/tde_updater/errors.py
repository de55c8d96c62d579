"""The updater's own failures."""

from tde_core.errors import TdeError


class ChannelError(TdeError):
    """A channel cannot be trusted, read or extended."""


class DownloadError(TdeError):
    """A file did not arrive, or not as it should be."""


class FileMissing(DownloadError):
    """The server or folder has no such file, or does not give it out."""
