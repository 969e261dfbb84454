"""Observers that keep a run's history, in memory or in a file."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import Array, count, expect, index, options_of
from ._files import FilePath
from ._grid import Grid, grid_of
from ._observing import NativeObserver
from ._solver import Solver

if TYPE_CHECKING:
    import xarray


class Recorder(NativeObserver):
    """Keeps the time, the invariants, the fields, and each species' density and kinetic energy."""

    def __init__(self) -> None:
        self._handle = _core.Recorder()

    @classmethod
    def _around(cls, handle: _core.Recorder) -> Recorder:
        made = cls.__new__(cls)
        made._handle = handle
        return made

    def _observer_for(self, solver: Solver) -> object:
        return self._handle

    def __repr__(self) -> str:
        if not self.size():
            return "<Recorder: empty>"
        return (f"<Recorder: {self.size()} states from t = {self.time()[0]:g} to "
                f"{self.time()[-1]:g}, {self.species()} species, grid {self.grid().shape}>")

    def __len__(self) -> int:
        return self._handle.size()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handle": self._handle.contents()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        contents: tuple[Any, ...] = (*state["_handle"], [])[:16]  # 0.2 kept no kinetic energies
        self.__dict__.update(state, _handle=_core.Recorder.restored(contents))

    def size(self) -> int:
        """The number of states."""
        return self._handle.size()

    def species(self) -> int:
        """The number of species."""
        return self._handle.species()

    def grid(self) -> Grid:
        """That of the run."""
        return grid_of(self._handle.grid())

    def time(self) -> Array:
        """That of each state."""
        return self._handle.time()

    def mass(self) -> Array:
        """The total at each time."""
        return self._handle.mass()

    def momentum(self, axis: int = 0) -> Array:
        """The total at each time, the field's included."""
        return self._handle.momentum(index("axis", axis, 3))

    def energy(self) -> Array:
        """The total at each time, the field's included."""
        return self._handle.energy()

    def field_energy(self) -> Array:
        """The integral of E² / 2 at each time."""
        return self._handle.field_energy()

    def magnetic_energy(self) -> Array:
        """The integral of c² B² / 2 at each time."""
        return self._handle.magnetic_energy()

    def kinetic_energy(self, species: int = 0) -> Array:
        """The integral of m v² f / 2 at each time."""
        return self._handle.kinetic_energy(index("species", species, self.species()))

    def field_mode(self, harmonic: int = 1) -> NDArray[np.complex128]:
        """fourier_mode(E_x, harmonic) at each time, of the mean over y and z."""
        return self._handle.field_mode(count("harmonic", harmonic)).view(np.complex128)

    def field_amplitude(self, harmonic: int = 1) -> Array:
        """The size of field_mode(harmonic)."""
        return self._handle.field_amplitude(count("harmonic", harmonic))

    def _shaped(self, table: Array) -> Array:
        return table.reshape(len(table), *self.grid().shape)

    def field(self, axis: int = 0) -> Array:
        """E as [time, x]."""
        return self._shaped(self._handle.field(index("axis", axis, 3)))

    def magnetic_field(self, axis: int) -> Array:
        """B as [time, x], without the background."""
        return self._shaped(self._handle.magnetic_field(index("axis", axis, 3)))

    def density(self, species: int = 0) -> Array:
        """[time, x]"""
        return self._shaped(self._handle.density(index("species", species, self.species())))

    def to_xarray(self) -> "xarray.Dataset":
        """All of it, along the axes time, species and x, and y and z if the grid has them."""
        from ._dataset import dataset_of
        return dataset_of(self)


class DampingLoss(NativeObserver):
    """Follows how much of a wave collision_rate removes. The wave is f less its mean over x."""

    def __init__(self) -> None:
        self._handle = _core.DampingLoss()

    def _observer_for(self, solver: Solver) -> object:
        return self._handle

    def __repr__(self) -> str:
        shares = ", ".join(f"{self.share(s):.3g}" for s in range(self._handle.species()))
        return f"<DampingLoss: {shares or 'empty'}>"

    def share(self, species: int = 0) -> float:
        """What has been removed of the wave's ∫f², over that and what is left."""
        return self._handle.share(index("species", species, max(self._handle.species(), 1)))


@dataclass(slots=True)
class FileRecorderOptions:
    """series_stride, frame_stride: the steps between records of the fields, and of the moments.

    coefficients: whether frames also hold every coefficient.
    resume: go on with the file, and drop its records past the solver's step.
    """

    series_stride: int = 1
    frame_stride: int = 100
    coefficients: bool = False
    resume: bool = False


class FileRecorder(NativeObserver):
    """Writes a run to an HDF5 file as it goes, from the solver's present state on.

    Other programs see the records after flush(), close() or the end of a `with` block.
    """

    def __init__(self, path: FilePath, solver: Solver, options: FileRecorderOptions | None = None,
                 **changes: Any) -> None:
        own = options_of(FileRecorderOptions, options, changes)
        flat = _core.FileRecorderOptions(count("series_stride", own.series_stride, 1),
                                         count("frame_stride", own.frame_stride, 1),
                                         bool(own.coefficients), bool(own.resume))
        self.path = os.fspath(path)
        self._handle: _core.FileRecorder | None = _core.FileRecorder(
            self.path, expect("solver", solver, Solver)._handle, flat)

    def _observer_for(self, solver: Solver) -> object:
        if self._handle is None:
            raise ValueError(f"kinrom: the recorder of {self.path} is closed")
        return self._handle

    def __repr__(self) -> str:
        return f"<FileRecorder: {self.path}{', closed' if self._handle is None else ''}>"

    def flush(self) -> None:
        """Put every record into the HDF5 file itself."""
        if self._handle is not None:
            self._handle.flush()

    def close(self) -> None:
        """Flush, and let go of the file, even if that fails."""
        if self._handle is None:
            return
        try:
            self._handle.flush()
        finally:
            self._handle.close()
            self._handle = None

    def __enter__(self) -> "FileRecorder":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
