"""The exceptions. A bad argument is a plain ValueError or TypeError."""


class ConvergenceError(RuntimeError):
    """A step did not converge, or the state blew up. The solver keeps its last good state."""


class FileError(OSError):
    """A file is missing, damaged, of another kind or cannot be written."""


class MissingFileError(FileError, FileNotFoundError):
    """The FileError of a file that does not exist."""


class RangeError(IndexError, ValueError):
    """A time past a model's last window, or a species, a window or an axis that is not there."""
