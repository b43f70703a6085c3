"""Optuna's GP sampler on the noisy problems. It needs PyTorch, and about a second for a trial."""

import numpy as np

from benchmarks.shared.kept import kept
from benchmarks.shared.noisy_problems import Draws

GP = "optuna-gp"


def trials_of_gp(name, kind, seed, budget):
    """A row for each trial: x, f and g. The sampler has its defaults, so it fits the noise too."""

    def make():
        import optuna
        import torch

        torch.set_num_threads(1)
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        draws, rows = Draws(name, kind, seed), []
        base = draws.base
        ranges = list(zip(base.variables, base.lower, base.upper, base.steps, strict=True))

        def objective(trial):
            x = [trial.suggest_float(key, a, b, step=step or None) for key, a, b, step in ranges]
            (y,) = draws(np.array([x]))
            if not np.isfinite(y).all():
                return float("nan")
            rows.append([*x, *y.tolist()])
            for j, value in enumerate(y[1:].tolist()):
                trial.set_constraint(f"g{j}", value)
            return y[0]

        study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=seed))
        study.optimize(objective, budget)
        return rows

    return np.array(kept(GP, ("noise", name, kind, seed, budget), make))
