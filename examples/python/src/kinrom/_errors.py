"""The exceptions. A bad argument is a plain ValueError or TypeError."""

import errno
import os
from typing import Any


class ConvergenceError(RuntimeError):
    """A step did not converge, or the state blew up. The solver keeps its last good state."""


class FileError(OSError):
    """A file is missing, damaged, of another kind or cannot be written.

    It has the `filename`, and an `errno` if the system refused. Where Python has a class for that
    number, such as PermissionError, the error belongs to it too.
    """

    def __str__(self) -> str:
        return Exception.__str__(self)  # the message has the file and the cause already

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.args, {"filename": self.filename, "errno": self.errno,
                                       "strerror": self.strerror, **self.__dict__}


class MissingFileError(FileError, FileNotFoundError):
    """The FileError of a file that does not exist."""


class FilePermissionError(FileError, PermissionError):
    """The FileError of a file that may not be read or written."""


class FileIsADirectoryError(FileError, IsADirectoryError):
    """The FileError of a path that names a folder."""


class FileNotADirectoryError(FileError, NotADirectoryError):
    """The FileError of a path that leads through a file."""


def file_error(message: str, filename: str, number: int = 0) -> FileError:
    kinds: dict[int, type[FileError]] = {
        errno.ENOENT: MissingFileError, errno.EISDIR: FileIsADirectoryError,
        errno.ENOTDIR: FileNotADirectoryError, errno.EACCES: FilePermissionError,
        errno.EPERM: FilePermissionError}
    error = kinds.get(number, FileError)(message)
    error.filename = filename or None
    if number:
        error.errno, error.strerror = number, os.strerror(number)
    return error


class RangeError(IndexError, ValueError):
    """A time past a model's last window, or a species, a window or an axis that is not there."""


def locate(error: BaseException, place: str) -> None:
    """Put the place into the message of an exception, or else into a note on it."""
    if len(error.args) == 1 and isinstance(error.args[0], str) and not isinstance(error, KeyError):
        if place not in error.args[0]:
            error.args = (f"{error.args[0]} ({place})",)
    else:
        setattr(error, "__notes__", [*getattr(error, "__notes__", []), f"kinrom: {place}"])
