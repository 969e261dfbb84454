# Landau damping at 101 amplitudes, on all cores: trapping stops the strong waves.
import matplotlib.pyplot as plt
import numpy as np

import kinrom as kr

ripples, step = np.geomspace(0.01, 0.3, 101), kr.ForceGradient(dt=0.2, stages=2)
waves = [kr.Problem(kr.Grid(4 * np.pi, 16), [kr.Species(
    basis=kr.Sinc(48, -6, 6), collision_rate=4, initial=kr.Maxwellian(perturbation=ripple))])
    for ripple in ripples]
histories = [run.value() for run in kr.simulate(waves, step, until=30, stencil=kr.Fourier())]
weakest = kr.fit_rate(histories[0].time(), histories[0].field_amplitude(), from_=5)
print(f"the weakest wave has gamma = {weakest.gamma:.3f}")  # linear theory: -0.153

energy = [history.field_energy() / history.field_energy()[0] for history in histories]
plt.colorbar(plt.pcolormesh(histories[0].time(), ripples, energy, norm="log", vmin=1e-5))
plt.gca().set(title="Field energy / its first value", xlabel="time", ylabel="ripple", yscale="log")
plt.savefig("scan.png")
