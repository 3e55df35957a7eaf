"""Sweeps Smagorinsky's constant and plots the energy left: python sweep.py [GRID]"""

import sys

from matplotlib.figure import Figure

import whorls

grid = int(sys.argv[1]) if len(sys.argv) > 1 else 32
settings = {"grid": grid, "model": "smagorinsky", "solver.dealias": "phase-shift"}
vary: dict[str, list[float]] = {"model.constant": [0.1, 0.14, 0.17, 0.2], "initial.seed": [0, 1, 2, 3]}
sweep = whorls.sweep("cbc", vary=vary, out="runs/constant", settings=settings, resume=True)

# It has a row for each constant, with the mean over the seeds and its standard error.
pooled = sweep.pooled

figure = Figure()
axes = figure.subplots()
axes.errorbar(pooled["model.constant"], pooled["energy"], pooled["energy_error"], marker="o")
axes.set(xlabel="Smagorinsky's constant", ylabel="resolved energy at the end")
figure.savefig("constant.png")
