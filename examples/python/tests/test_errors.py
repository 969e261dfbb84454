"""Bad input raises the usual exceptions, which name what is wrong."""

import numpy as np
import pytest
from cases import STEP, landau, plane

import kinrom as kr


@pytest.mark.parametrize("error, words, action", [
    (ValueError, "grid.points = 2", lambda: kr.Fom(landau(points=2), STEP)),
    (ValueError, "grid.points = -8, but it must be >= 3$", lambda: kr.Fom(landau(points=-8), STEP)),
    (TypeError, "basis.modes = 8.5", lambda: kr.Fom(landau(modes=8.5), STEP)),
    (TypeError, "mass = '1'", lambda: kr.Fom(landau(mass="1"), STEP)),
    (TypeError, "basis = None", lambda: kr.Fom(landau(basis=None), STEP)),
    (TypeError, "initial = 3", lambda: kr.Fom(landau(initial=3), STEP)),
    (ValueError, "shape", lambda: kr.Fom(landau(initial=np.ones((3, 3))), STEP)),
    (ValueError, "dt = nan", lambda: kr.Fom(landau(), kr.Splitting4(np.nan))),
    (ValueError, "stability", lambda: kr.Fom(landau(), kr.RungeKutta4(10))),
    (ValueError, "stages = 5", lambda: kr.Fom(landau(), kr.ForceGradient(0.1, 5))),
    (ValueError, "v_max", lambda: kr.Fom(landau(basis=kr.Sinc(32, 6, -6)), STEP, kr.Fourier)),
    (TypeError, "integrator = 0.1", lambda: kr.Fom(landau(), 0.1)),
    (ValueError, "stencil = 'upwind'", lambda: kr.Fom(landau(), STEP, "upwind")),
    (ValueError, "at least one species", lambda: kr.Fom(kr.Problem((1, 8), []), STEP)),
    (ValueError, "in the past", lambda: kr.Fom(landau(), STEP).advance_to(-1)),
    (TypeError, "observer", lambda: kr.Fom(landau(), STEP).advance_to(1, kr.Recorder)),
    (IndexError, "species = 1", lambda: kr.Fom(landau(), STEP).density(1)),
    (ValueError, "stride", lambda: kr.every(0, print)),
    (ValueError, "window", lambda: kr.Trainer(window=-1)),
    (TypeError, "rnak", lambda: kr.Trainer(rnak=3)),
    (ValueError, "0 snapshots", lambda: kr.Trainer().model()),
    (ValueError, "empty", lambda: kr.train_atlas([], STEP, 1)),
    (ValueError, "basis", lambda: kr.train([landau(), plane(kr.Maxwellian())], STEP, 1)),
    (AttributeError, "pionts", lambda: setattr(landau().grid, "pionts", 8)),
])
def test_bad_input(error, words, action):
    with pytest.raises(error, match=words):
        action()


def test_a_set_that_is_not_compiled_lists_those_that_are():
    with pytest.raises(ValueError, match="Hermite/Central<2>/40") as caught:
        kr.Fom(kr.Problem(landau().grid, landau().species * 40), STEP)
    for _, basis, stencil in kr.compiled_policies():
        assert f"  {basis} with {stencil}: 1" in str(caught.value)


def test_a_model_refuses_what_it_cannot_serve(model):
    with pytest.raises(IndexError, match="time"):
        kr.Rom(landau(), STEP, model).advance_to(100)
    with pytest.raises(ValueError, match="points"):
        kr.Rom(landau(points=12), STEP, model)
    with pytest.raises(ValueError, match="stencil"):
        kr.Rom(landau(), STEP, model, kr.Fourier())
    with pytest.raises(ValueError, match="stencil"):
        kr.projection_error(model, kr.Fom(landau(), STEP, kr.Fourier()))
    with pytest.raises(TypeError, match="Fom"):
        kr.Rom(landau(), STEP, model).advance_to(1, kr.Trainer())


def test_a_trainer_takes_one_set_of_policies():
    trainer = kr.Trainer()
    trainer(kr.Fom(landau(), STEP))
    with pytest.raises(ValueError, match="stencil"):
        trainer(kr.Fom(landau(), STEP, kr.Fourier()))


def test_a_run_that_blows_up_keeps_a_finite_state():
    solver = kr.Fom(landau(0.9, collision_rate=0), STEP)
    with pytest.raises(RuntimeError, match="the step from t = ") as caught:
        solver.advance_to(1000)
    assert caught.type is kr.ConvergenceError
    assert solver.time() > 0 and np.isfinite(solver.coefficients()).all()
