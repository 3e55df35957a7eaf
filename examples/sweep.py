"""Sweeps Smagorinsky's constant and plots the energy left: python sweep.py [CASE [--set KEY=VALUE]...]"""

import os
import subprocess
import sys

import pandas as pd
from matplotlib.figure import Figure

case: list[str] = sys.argv[1:] or ["cbc"]
vary: list[str] = ["--vary", "model.constant=0.1,0.14,0.17,0.2", "--vary", "initial.seed=0..4"]
settings: list[str] = ["--set", "model=smagorinsky", "--set", "solver.dealias=phase-shift"]
whorls: str = os.environ.get("WHORLS", "whorls")
subprocess.run([whorls, "sweep", *case, *settings, *vary, "-o", "runs/constant", "--resume"], check=True)

energy = pd.read_csv("runs/constant/results.csv").groupby("model.constant")["energy"]
figure = Figure()
axes = figure.subplots()
axes.errorbar(energy.mean().index, energy.mean(), energy.sem(), marker="o")
axes.set(xlabel="Smagorinsky's constant", ylabel="resolved energy at the end")
figure.savefig("constant.png")
