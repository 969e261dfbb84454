"""A history as an xarray Dataset. Only this file needs xarray."""

from typing import Any

import numpy as np

from ._recorders import Recorder

try:
    import xarray
except ImportError as error:
    raise ImportError("kinrom: to_xarray() needs xarray: pip install xarray") from error


def dataset_of(history: Recorder) -> xarray.Dataset:
    """As in a file, the x component has the plain name, and the others end in _y and _z."""
    if not history.size():
        raise ValueError("kinrom: the recorder has 0 states, but a Dataset needs at least 1")
    grid = history.grid()
    on_grid = ("time", *grid.dims)
    densities = np.stack([history.density(s) for s in range(history.species())], axis=1)
    variables: dict[str, Any] = {
        "mass": ("time", history.mass()),
        "energy": ("time", history.energy()),
        "field_energy": ("time", history.field_energy()),
        "field_amplitude": ("time", history.field_amplitude()),
        "kinetic_energy": (("time", "species"), np.stack(
            [history.kinetic_energy(s) for s in range(history.species())], axis=1)),
        "density": (("time", "species", *grid.dims), densities),
    }
    axes, light_speed = history._handle.axes_and_light_speed()
    for axis, suffix in enumerate(("", "_y", "_z")[:axes]):
        variables["momentum" + suffix] = ("time", history.momentum(axis))
        variables["field" + suffix] = (on_grid, history.field(axis))
    if light_speed is not None:
        variables["magnetic_energy"] = ("time", history.magnetic_energy())
        for axis, suffix in enumerate(("", "_y", "_z")):
            variables["magnetic_field" + suffix] = (on_grid, history.magnetic_field(axis))
    places = {name: grid.coordinates("xyz".index(name)) for name in grid.dims}
    return xarray.Dataset(
        variables, {"time": history.time(), "species": np.arange(history.species()), **places})


def dataset_of_points(parameters: dict[str, Any],
                      answers: list[tuple[str, Any, dict[str, Any]]]) -> xarray.Dataset:
    """From each point's route, times and values. A first axis as long as the times is "time"."""
    coordinates = {name: ("point", column) for name, column in parameters.items()}
    variables: dict[str, Any] = {"route": ("point", [route for route, _, _ in answers])}
    for _, times, first in answers[:1]:
        for name, value in first.items():
            dims = [f"{name}_{axis}" for axis in range(value.ndim)]
            if value.shape[:1] == times.shape:
                dims[0], coordinates["time"] = "time", ("time", times)
            variables[name] = (("point", *dims), np.array([own[name] for _, _, own in answers]))
    return xarray.Dataset(variables, coordinates)
