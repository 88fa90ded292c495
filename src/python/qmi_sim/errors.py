"""The exceptions, which carry the messages of the `qmi` command."""


class QmiError(Exception):
    """The base of this package's own exceptions."""


class InputError(QmiError, ValueError):
    """A scenario, file, array or argument cannot be used as it is."""


class FileError(QmiError, OSError):
    """A file could not be read or written."""
