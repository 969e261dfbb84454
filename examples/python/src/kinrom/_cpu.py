"""Refuses a processor that lacks instructions which the module was compiled for."""

from pathlib import Path


def require_features(needed: set[str], cpuinfo: Path = Path("/proc/cpuinfo")) -> None:
    """The names are those of Linux on x86. Elsewhere nothing is checked."""
    if not needed or not cpuinfo.is_file():
        return
    with cpuinfo.open(encoding="utf-8") as lines:
        flags = next((line.split() for line in lines if line.startswith("flags")), None)
    missing = sorted(needed - set(flags)) if flags else []
    if missing:
        raise ImportError(f"kinrom was compiled for a processor with {', '.join(missing)}, which "
                          "this one lacks. Install it here, or build a portable wheel with "
                          "KINROM_ARCH=x86-64-v3 or x86-64 in the environment")


for listed in Path(__file__).parent.glob("cpu_features.txt"):
    require_features(set(listed.read_text(encoding="utf-8").split()))
