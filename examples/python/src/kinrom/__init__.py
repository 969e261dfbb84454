"""Full and reduced models of the Vlasov equation, from 1D1V to 3D3V.

Describe a Problem and run it with a Fom. For many runs over ranges of parameters, train a Study.
The names are those of the C++ library.
"""

from . import _cpu  # noqa: F401  (first, since it finds a _core that this processor can run)
from . import _core
from ._convergence import Convergence, ConvergenceOptions, Refined, check_convergence, refine
from ._diagnostics import (FitOptions, boundary_share, density_error, density_error_history,
                           field_error, fit_rate, fourier_mode, modified_wavenumber, phase_space,
                           projection_error, resolution)
from ._errors import ConvergenceError, FileError, MissingFileError, RangeError
from ._files import FileOptions, load, save
from ._grid import Axis, Grid
from ._host import Stage
from ._models import Atlas, Norm, ParameterRange, ReducedModel
from ._observing import Every, every
from ._plots import plot_energies, plot_phase_space, plot_spectrum
from ._policies import (Central, ForceGradient, Fourier, GaussLegendre4, Hermite, ImplicitMidpoint,
                        Legendre, Product, RungeKutta4, Sinc, Splitting4, compiled_policies)
from ._problem import Dougherty, Driver, Fields, LocalMaxwellian, Maxwellian, Problem, Species
from ._progress import Progress
from ._recorders import DampingLoss, FileRecorder, FileRecorderOptions, Recorder
from ._results import (Extrapolation, Invariants, IterationCounts, LocalResiduals, RateFit,
                       Resolution)
from ._runs import Fom, Rom
from ._simulate import simulate
from ._solver import Solver
from ._study import Study
from ._study_results import (Answers, Estimate, FailedRun, HeldOutRun, Parameter, Route,
                             StudyOptions, StudyReport)
from ._sweep import Outcome, SweepOptions, sweep
from ._trainer import PodOptions, Trainer, TrainingOptions
from ._training import AtlasOptions, RunOptions, train, train_atlas
from ._warnings import KinromWarning, set_warning_handler

__version__ = _core.version

__all__ = [
    "Answers", "Atlas", "AtlasOptions", "Axis", "Central", "Convergence", "ConvergenceError",
    "ConvergenceOptions", "DampingLoss", "Dougherty", "Driver", "Estimate", "Every",
    "Extrapolation", "FailedRun", "Fields", "FileError", "FileOptions", "FileRecorder",
    "FileRecorderOptions", "FitOptions", "Fom", "ForceGradient", "Fourier", "GaussLegendre4",
    "Grid", "HeldOutRun", "Hermite", "ImplicitMidpoint", "Invariants", "IterationCounts",
    "KinromWarning", "Legendre", "LocalMaxwellian", "LocalResiduals", "Maxwellian",
    "MissingFileError", "Norm", "Outcome", "Parameter", "ParameterRange", "PodOptions", "Problem",
    "Product", "Progress", "RangeError", "RateFit", "Recorder", "ReducedModel", "Refined",
    "Resolution", "Rom", "Route", "RunOptions", "RungeKutta4", "Sinc", "Solver", "Species",
    "Splitting4", "Stage", "Study", "StudyOptions", "StudyReport", "SweepOptions", "Trainer",
    "TrainingOptions", "boundary_share", "check_convergence", "compiled_policies", "density_error",
    "density_error_history", "every", "field_error", "fit_rate", "fourier_mode", "load",
    "modified_wavenumber", "phase_space", "plot_energies", "plot_phase_space", "plot_spectrum",
    "projection_error", "refine", "resolution", "save", "set_warning_handler", "simulate", "sweep",
    "train", "train_atlas",
]

for _error in (ConvergenceError, FileError, KinromWarning, MissingFileError, RangeError):
    _error.__module__ = __name__  # as a traceback is to name it
