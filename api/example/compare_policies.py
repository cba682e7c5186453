"""Compares a relay policy written in Python with a built-in one, into policies.png."""

import matplotlib.pyplot as plt
import pandas as pd

import talkaround

SEEDS = 30
# Each seed scatters the ten nodes anew.
SCENARIO = {
    "engine": "bursts",
    "duration_s": 6,
    "crowd": [{"count": 10, "area_m": [5000, 1000]}],
    "propagation": {"shadowing_db": 6},
    "channel": {"fading": "rayleigh"},
    "event": [{"at_s": 0.5, "node": "n1", "do": "talk", "for_s": 5}],
}


def is_stronger(first: talkaround.RelayPath, second: talkaround.RelayPath) -> bool:
    """The best margin wins, however many hops it takes."""
    return first.value_db > second.value_db


policies: dict[str, talkaround.RelayPolicy | str] = {
    "fewest-hops": "fewest-hops", "strongest": is_stronger}
runs = pd.DataFrame(
    {"policy": name, **talkaround.run(SCENARIO, policy=policy, seed=seed)["summary"]}
    for name, policy in policies.items() for seed in range(1, SEEDS + 1))

by_policy = runs.groupby("policy")[["heard_percent", "whole_percent", "bursts_per_frame"]]
means, intervals = by_policy.mean(), 2 * by_policy.sem()
title = f"Emulated by the bursts engine: means of {SEEDS} seeds ± 2 standard errors"
print(title, means.round(1).astype(str) + " ± " + intervals.round(1).astype(str), sep="\n")
means.plot.bar(yerr=intervals, subplots=True, layout=(1, 3), figsize=(9, 4), title=title,
               legend=False, capsize=4, rot=0, xlabel="")
plt.tight_layout()
plt.savefig("policies.png")
