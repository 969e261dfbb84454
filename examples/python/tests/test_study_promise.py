"""A few of the benchmark's random studies, held to the errors that a Study promises."""

import runpy
from pathlib import Path

import pytest

BENCHMARK = runpy.run_path(str(Path(__file__).parents[3] / "bench" / "studies.py"))


@pytest.mark.parametrize("seed", [4, 5, 6])
def test_a_random_study_meets_its_target_and_knows_its_error(seed):
    found = BENCHMARK["random_study"](seed)
    assert found.served <= 1.5 * found.target
    if found.study.report().tests:
        assert 0.5 <= found.reduced / found.study.estimated_error() <= 2
