# Landau damping at 101 amplitudes, from a few full-order runs: trapping stops the strong waves.
import matplotlib.pyplot as plt
import numpy as np

import kinrom as kr

ripples, step = np.geomspace(0.01, 0.3, 101), kr.Splitting4(dt=0.2)
waves = [kr.Problem(kr.Grid(4 * np.pi, 16), [kr.Species(
    basis=kr.Hermite(128), collision_rate=4, initial=kr.Maxwellian(perturbation=ripple))])
    for ripple in ripples]
atlas = kr.train_atlas(waves[::5], step, until=30, stencil=kr.Fourier(), progress=True)
print(atlas)

histories = [kr.Recorder() for wave in waves]
for wave, history in zip(waves, histories):
    kr.Rom(wave, step, atlas.model_for(wave)).advance_to(30, history)
energy = [history.field_energy() / history.field_energy()[0] for history in histories]
plt.colorbar(plt.pcolormesh(histories[0].time(), ripples, energy, norm="log", vmin=1e-5))
plt.gca().set(title="Field energy / its first value", xlabel="time", ylabel="ripple", yscale="log")
plt.savefig("scan.png")
