# Landau damping of a Langmuir wave with k = 0.5. Linear theory: omega = 1.4157, gamma = -0.1534.
import math

import kinrom

electrons = kinrom.Species(basis=kinrom.Hermite(modes=64), collision_rate=10,
                           initial=kinrom.Maxwellian(perturbation=0.001))
problem = kinrom.Problem(kinrom.Grid(length=4 * math.pi, points=256), species=[electrons])

solver = kinrom.Fom(problem, kinrom.ImplicitMidpoint(dt=0.01))
history = kinrom.Recorder()
solver.advance_to(30, history)

fit = kinrom.fit_rate(history.time(), history.field_amplitude(), from_=5)
print(f"omega = {fit.omega:.4f}, gamma = {fit.gamma:.4f}")
