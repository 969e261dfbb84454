"""The Python side of the tests of files: exchange.py TASK PATH. It uses no kinrom code."""

import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import numpy.typing as npt


def on_grid(series: npt.NDArray[np.float64], points: int) -> npt.NDArray[np.float64]:
    """From [..., harmonic, re_im, kinetic_mode] to [..., kinetic_mode, x]."""
    z = (series[..., 0, :] + 1j * series[..., 1, :]).swapaxes(-1, -2)
    z[..., 1:(points + 1) // 2] /= np.sqrt(2)
    return np.fft.irfft(z, points, norm="ortho")


def write_npy(folder: Path) -> None:
    """Store 0, 1, ..., 23 in every form that NumPy has for real numbers."""
    values = np.arange(24).reshape(2, 3, 4)
    for code in "f8 f4 f2 i8 i4 i2 i1 u8 u4 u2 u1".split():
        for number, order in enumerate("<>"):
            plain = values.astype(order + code)
            for layout, array in ("c", plain), ("f", np.asfortranarray(plain)):
                for version in 1, 2, 3:
                    with open(folder / f"{code}{number}{layout}{version}.npy", "wb") as file:
                        np.lib.format.write_array(file, array, (version, 0))  # type: ignore


def read_npy(folder: Path) -> None:
    np.testing.assert_array_equal(np.load(folder / "matrix.npy"), [[1, 2, 3], [4, 5, 6]])
    integers = np.load(folder / "integers.npy")
    assert integers.dtype == np.int64 and integers.tolist() == [-1, 2**53 + 1]
    assert np.load(folder / "complex.npy").tolist() == [1 + 2j]
    assert np.load(folder / "scalar.npy").tolist() == 2.5


def read_archive(path: Path) -> None:
    import h5py  # type: ignore

    with h5py.File(path) as file:
        *lines, total = file["kinrom_checksums"][()].splitlines(keepends=True)
        assert int(total) == zlib.crc32(b"".join(lines))
        listed = {key: int(crc) for crc, key in (line.decode().split() for line in lines)}
        assert len(listed) == 10
        assert listed["@grid/length"] == zlib.crc32(struct.pack("=Qd", 3, 1234.5))
        assert listed["@grid/points"] == zlib.crc32(struct.pack("=2Q", 2, 2**64 - 1))
        assert listed["@kind"] == zlib.crc32(struct.pack("=2Q5s", 1, 5, b"model"))
        assert listed["/species/0/modes"] == zlib.crc32(
            struct.pack("=4Q4s2Q1s6d", 0, 2, 2, 4, b"mode", 3, 1, b"x", 1, 2, 3, 4, 5, 6))
        assert dict(file.attrs) == {
            "format": "kinrom", "format_version": 2, "kind": "model", "basis": "Hermite é"}
        assert dict(file["grid"].attrs) == {"length": 1234.5, "points": 2**64 - 1}
        modes = file["species/0/modes"]
        assert modes[...].tolist() == [[1, 2, 3], [4, 5, 6]]
        assert [axis.label for axis in modes.dims] == ["mode", "x"]


def read_series(path: Path) -> None:
    import h5py

    with h5py.File(path) as file:
        assert file["series/step"].dtype == np.uint64
        assert file["series/step"][...].tolist() == list(range(10))
        assert file["series/time"][...].tolist() == [step / 2 for step in range(10)]
        field = file["frames/ions/field"]
        assert field.shape == (4, 2, 1000) and field.maxshape[0] is None and field.fletcher32
        assert [axis.label for axis in field.dims] == ["record", "mode", "x"]
        assert field[:, 1, 999].tolist() == [0, 3, 6, 9]


def annotate(path: Path) -> None:
    """Add attributes to every object, and datasets, groups and links to every group."""
    import h5py

    with h5py.File(path, "a") as file:
        names = ["/"]
        file.visit(names.append)
        for item in [file[name] for name in names]:
            item.attrs.update(comment="é", limits=[1.5, 2], weight=0.5, none=h5py.Empty("f"))
            if isinstance(item, h5py.Group):
                item["notes/words"] = ["a", "b"]
                item["notes/loop"] = item
                item["table"] = np.ones(2, dtype="i4,f8")
                item["elsewhere"] = h5py.ExternalLink("none.h5", "/")


def read_annotations(path: Path) -> None:
    import h5py

    with h5py.File(path) as file:
        for name in "/", "series", "series/time", "frames/1/density":
            assert file[name].attrs["comment"] == "é"
            assert file[name].attrs["limits"].tolist() == [1.5, 2]
        assert file["series/notes/words"][...].tolist() == [b"a", b"b"]
        assert file["frames/table"][...].tolist() == [(1, 1), (1, 1)]


def read_objects(folder: Path) -> None:
    """Hold the datasets of each kind of file against what the library's accessors gave."""
    import h5py

    def close(found: npt.ArrayLike, expected: npt.ArrayLike) -> None:
        np.testing.assert_allclose(np.asarray(found), np.asarray(expected), rtol=0, atol=1e-13)

    files = {kind: h5py.File(folder / f"{kind}.h5")
             for kind in ("model", "fom", "rom", "trainer", "series")}
    for kind, file in files.items():
        assert file.attrs["kind"] == kind and file.attrs["species_count"] == 2
        assert (file.attrs["basis"], file.attrs["stencil"]) == ("Hermite", "Central<2>")
        assert dict(file["grid"].attrs) == {"length": 2 * np.pi, "points": 10}
        names: list[str] = []
        file.visit(names.append)
        assert all(axis.label for name in names for axis in getattr(file[name], "dims", ()))
    model, fom, rom, trainer, series = files.values()

    modes = on_grid(model["pod_modes/1/2"][...], 10)
    close(modes, np.load(folder / "modes.npy"))
    with h5py.File(folder / "odd_model.h5") as odd:
        close(on_grid(odd["pod_modes/0/1"][...], 9), np.load(folder / "odd_modes.npy"))
    before = on_grid(model["pod_modes/1/1"][...], 10)
    rank = len(modes)
    assert model["species/1/rank"][2] == rank
    close(model["species/1/entry"][2, :rank, :len(before)], np.einsum("inx,jnx", modes, before))
    slope = (np.roll(modes, -1, 2) - np.roll(modes, 1, 2)) / (2 * 2 * np.pi / 10)
    close(model["species/1/galerkin/drift"][2, :rank, :rank], -np.einsum("inx,jnx", modes, slope))
    close(model["species/1/galerkin/inlets"][2, 0, :rank], modes[:, 0])

    coefficients = np.load(folder / "fom.npy")
    assert fom["clock"].attrs["time"] == 0.75 and fom["plasma/1/basis"].attrs["alpha"] == 0.75
    np.testing.assert_array_equal(fom["state/1/coefficients"], coefficients)
    close(2 * fom["history/1/coefficients"][0, 0],
          coefficients - fom["previous_state/1/coefficients"])
    assert rom["state/1"].attrs["window"] == 1 and "pod_modes" not in rom
    kinetic = np.tensordot(rom["state/1/coordinates"], before, 1)
    close(np.vstack([rom["state/1/coefficients"], kinetic]), np.load(folder / "rom.npy"))

    assert trainer["snapshots"][...].tolist() == [10, 6]
    last = on_grid(trainer["species/1/last"][...], 10)
    assert np.linalg.norm(last - coefficients[3:]) <= 1e-7 * np.linalg.norm(last)
    assert series["frames/step"][...].tolist() == [0, 4, 8, 12]
    np.testing.assert_array_equal(series["frames/1/coefficients"][-1], coefficients)
    close(series["series/field_energy"], np.pi / 10 * (series["series/field"][...] ** 2).sum(1))


if __name__ == "__main__":
    tasks = write_npy, read_npy, read_archive, read_series, annotate, read_annotations, read_objects
    {task.__name__: task for task in tasks}[sys.argv[1]](Path(sys.argv[2]))
