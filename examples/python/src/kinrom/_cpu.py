"""Chooses the build of the compiled layer that suits the processor, or says that there is none."""

import os
import sys
from pathlib import Path


def best_build(package: Path, cpuinfo: Path = Path("/proc/cpuinfo")) -> Path:
    """The folder of the widest that it can run. A portable wheel has several, in _builds/ARCH.

    The names of the features are those of Linux on x86. Elsewhere the plainest is taken unchecked.
    """
    needs = {listed.parent: set(listed.read_text(encoding="utf-8").split())
             for pattern in ("cpu_features.txt", "_builds/*/cpu_features.txt")
             for listed in package.glob(pattern)} or {package: set()}
    builds = sorted(needs, key=lambda build: len(needs[build]))
    if package not in needs and (asked := os.environ.get("KINROM_USE_ARCH")):
        names = [build.name for build in builds]
        if asked not in names:
            raise ImportError(f"kinrom: KINROM_USE_ARCH = {asked}, but it must be one of {names}")
        builds = [builds[names.index(asked)]]

    features = _features(cpuinfo)
    if features is None:
        return builds[0]
    fitting = [build for build in builds if needs[build] <= features]
    if not fitting:
        missing = ", ".join(sorted(needs[builds[0]] - features))
        raise ImportError(f"kinrom was compiled for a processor with {missing}, which this one "
                          "lacks. Install it here, or from a wheel whose KINROM_ARCH has x86-64")
    return fitting[-1]


def _features(cpuinfo: Path) -> set[str] | None:
    if not cpuinfo.is_file():
        return None
    with cpuinfo.open(encoding="utf-8") as lines:
        return next((set(line.split()) for line in lines if line.startswith("flags")), None)


_package = Path(__file__).parent
if (_build := best_build(_package)) != _package:
    sys.modules[__name__.rpartition(".")[0]].__path__.append(str(_build))
