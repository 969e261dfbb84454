"""The choice among the builds of a wheel."""

import pytest

from kinrom._cpu import best_build

BUILDS = {"x86-64": "", "x86-64-v3": "avx avx2", "x86-64-v4": "avx avx2 avx512f"}


@pytest.fixture
def choose(tmp_path, monkeypatch):
    monkeypatch.delenv("KINROM_USE_ARCH", raising=False)
    for name, needs in BUILDS.items():
        (tmp_path / "_builds" / name).mkdir(parents=True)
        (tmp_path / "_builds" / name / "cpu_features.txt").write_text(needs)

    def choice(flags, package="."):
        if flags is not None:
            (tmp_path / "cpuinfo").write_text(f"processor : 0\nflags : {flags}\n")
        return best_build(tmp_path / package, tmp_path / "cpuinfo").name

    return choice


@pytest.mark.parametrize("flags, build", [(None, "x86-64"), ("sse2 avx", "x86-64"),
                                          ("sse2 avx avx2", "x86-64-v3"),
                                          ("avx512f avx2 avx", "x86-64-v4")])
def test_the_widest_build_that_runs_is_taken(choose, flags, build):
    assert choose(flags) == build


def test_a_lone_build_that_does_not_run_is_refused(choose):
    with pytest.raises(ImportError, match="with avx512f, which .* KINROM_ARCH"):
        choose("avx avx2", "_builds/x86-64-v4")


def test_a_build_can_be_asked_for(choose, monkeypatch):
    monkeypatch.setenv("KINROM_USE_ARCH", "x86-64-v3")
    assert choose("avx avx2 avx512f") == "x86-64-v3"
    with pytest.raises(ImportError, match="with avx2"):
        choose("avx")
    monkeypatch.setenv("KINROM_USE_ARCH", "avx")
    with pytest.raises(ImportError, match="must be one of .*x86-64-v4"):
        choose("avx")
