"""The Python side of the tests of files: exchange.py TASK PATH. It uses no kinrom code."""

import sys
import zlib
from pathlib import Path

import numpy as np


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

    data = path.read_bytes()
    seal = f"kinrom size {len(data)} crc32 {zlib.crc32(data[512:])}\n"
    assert data[:512] == seal.encode().ljust(512, b"\0")
    with h5py.File(path) as file:
        assert dict(file.attrs) == {
            "format": "kinrom", "format_version": 1, "kind": "model", "basis": "Hermite é"}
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


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (write_npy, read_npy, read_archive, read_series)}
    tasks[sys.argv[1]](Path(sys.argv[2]))
