"""Tries an installed portable wheel: the build that it picks, and then the plainest."""

import math
import os
import subprocess
import sys
from pathlib import Path

import kinrom as kr

electrons = kr.Species(basis=kr.Hermite(32), collision_rate=5,
                       initial=kr.Maxwellian(perturbation=1e-3))
kr.Fom(kr.Problem(kr.Grid(4 * math.pi, 64), [electrons]), kr.Splitting4(0.1)).save("start.h5")
history = kr.Recorder()
kr.load("start.h5").advance_to(20, history)
fit = kr.fit_rate(history.time(), history.field_amplitude(), from_=5)
assert abs(fit.omega - 1.4157) < 5e-3 and abs(fit.gamma + 0.1534) < 5e-3, fit  # Landau's root

loaded = {line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
for name in "libhdf5", "/_core.":
    found = [path for path in loaded if name in path]
    assert found and all(path.startswith(sys.prefix) for path in found), found

build = Path(kr._core.__file__).parent
print(f"The build {build.name} works, with the wheel's own HDF5.")
if build.parent.name == "_builds" and "KINROM_USE_ARCH" not in os.environ:
    plainest = min(build.parent.glob("*/cpu_features.txt"), key=os.path.getsize).parent.name
    subprocess.run([sys.executable, __file__], env={**os.environ, "KINROM_USE_ARCH": plainest},
                   check=True)
