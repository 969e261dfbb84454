"""Saving, loading and pickling. The files are those of the C++ library."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from . import _core
from ._arguments import options_of
from ._errors import file_error
from ._policies import Stencil, StencilLike, engine_for, stencil_of

if TYPE_CHECKING:
    from ._study import Study

FilePath = str | os.PathLike[str]
Handle = TypeVar("Handle", bound=_core.Saveable)
Self = TypeVar("Self", bound="Saveable[Any]")


@dataclass(slots=True)
class FileOptions:
    """modes: whether a model's full-size modes go along. By default only a Rom's do not."""

    modes: bool | None = None


class Saveable(Generic[Handle]):
    """What a model, an atlas, a solver and a trainer have in common."""

    _classes: ClassVar[dict[str, type["Saveable[Any]"]]] = {}
    _handle: Handle

    def __init_subclass__(cls, kind: str = "") -> None:
        super().__init_subclass__()
        if kind:
            Saveable._classes[kind] = cls

    @classmethod
    def _around(cls: type[Self], handle: _core.Saveable) -> Self:
        made = cls.__new__(cls)
        made._adopt(handle)
        return made

    def _adopt(self, handle: Handle) -> None:
        self._handle = handle

    @property
    def species_count(self) -> int:
        return self._handle.engine().policies[0]

    @property
    def velocity_axes(self) -> int:
        return self._handle.engine().policies[1].count(" x ") + 1

    def stencil(self) -> Stencil:
        """The derivative in x."""
        return stencil_of(self._handle.engine().policies[2])

    def _own_stencil(self, given: StencilLike | None) -> Stencil:
        """A run of a model has the model's stencil."""
        if given is not None and stencil_of(given) != self.stencil():
            raise ValueError(f"kinrom: stencil = {stencil_of(given)}, but it must be the model's, "
                             f"{self.stencil()}")
        return self.stencil()

    def _description(self) -> str:
        return "{} species, {}, {}".format(*self._handle.engine().policies)

    def save(self, path: FilePath, *, modes: bool | None = None) -> None:
        """As kinrom.save(self, path)."""
        self._handle.save(os.fspath(path), None if modes is None else bool(modes))

    @classmethod
    def load(cls: type[Self], path: FilePath, *, modes: bool | None = None) -> Self:
        """As kinrom.load(path), but a file of another kind is a FileError."""
        loaded = load(path, modes=modes)
        if not isinstance(loaded, cls):
            raise file_error(f"kinrom: {path}: it holds a {type(loaded).__name__}, but a "
                             f"{cls.__name__} was asked for", os.fspath(path))
        return loaded

    def _pickles_modes(self) -> bool | None:
        return None

    def __getstate__(self) -> dict[str, Any]:
        state = dict(self.__dict__)
        if "_handle" in state:
            state["_handle"] = self._handle.kind(), self._handle.to_bytes(self._pickles_modes())
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_handle" in state:
            kind, data = state["_handle"]
            self._adopt(_core.from_bytes(kind, data, engine_for))


def save(object: Saveable[Any] | Study, path: FilePath, options: FileOptions | None = None,
         **changes: Any) -> None:
    """Write a ReducedModel, an Atlas, a Study, a Fom, a Rom or a Trainer to an HDF5 file.

    Whatever goes wrong, `path` is afterwards the whole old file or the whole new one.
    `modes=` is as in FileOptions.
    """
    modes = options_of(FileOptions, options, changes).modes
    from ._study import Study  # which imports this file
    if isinstance(object, Study):
        return object.save(path)
    if not isinstance(object, Saveable):
        raise TypeError("kinrom: save takes a ReducedModel, an Atlas, a Study, a Fom, a Rom or a "
                        f"Trainer, not {type(object).__name__}. For a history, use to_xarray() or "
                        "a FileRecorder")
    object.save(path, modes=modes)


def load(path: FilePath, options: FileOptions | None = None, **changes: Any) -> Any:
    """Read whatever save() wrote, in Python or in C++. `modes=` is as in FileOptions."""
    modes = options_of(FileOptions, options, changes).modes
    handle = _core.load(os.fspath(path), None if modes is None else bool(modes), engine_for)
    return Saveable._classes[handle.kind()]._around(handle)
