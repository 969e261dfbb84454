import pytest
from cases import STEP, UNTIL, landau
from study_cases import MANY, wave_study

import kinrom as kr


@pytest.fixture(scope="session")
def model():
    return kr.train([landau(0.02), landau(0.1)], STEP, UNTIL, window=2.5, norm="distribution")


@pytest.fixture(scope="session")
def atlas():
    return kr.train_atlas([landau(0.02 * i) for i in range(1, 8)], STEP, UNTIL, target_error=1e-3)


@pytest.fixture(scope="session")
def study():
    trained = wave_study()
    trained.train(**MANY)
    return trained
