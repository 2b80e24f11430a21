"""Draw gap against time, one panel for each size of order."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from benchmarks.routing.cases import BANDS
from benchmarks.routing.peers import PEERS
from benchmarks.routing.trials import Trial, mean_gap, median_time

_COLOURS = {"upick": "#c2410c", "sweep": "#6b7280", "PyVRP": "#1d4ed8", "OR-Tools": "#0f766e"}


def draw(bands: dict[str, list[Trial]], limits: dict[str, dict[str, float]], path: Path) -> None:
    figure = Figure(figsize=(2.6 * len(bands), 3.4), layout="constrained")
    panels = figure.subplots(1, len(bands), sharey=True, squeeze=False)[0]
    for panel, (band, trials) in zip(panels, bands.items(), strict=True):
        for solver, marker in (("upick", "o"), ("sweep", "s")):
            point = 1000 * median_time(trials, solver), mean_gap(trials, solver)
            panel.plot(*point, marker, color=_COLOURS[solver], label=solver, markersize=7, clip_on=False)
        for peer, style in zip(PEERS, ("-", "--"), strict=True):
            times = np.geomspace(1e-4, limits[band][peer], 80)
            gaps = [min(mean_gap(trials, each, seconds) for each in PEERS[peer]) for seconds in times]
            panel.plot(1000 * times, gaps, style, color=_COLOURS[peer], label=peer)
        panel.set(title="{} to {} stops".format(*BANDS[band]), xscale="log", xlabel="CPU time (ms)")
        panel.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        panel.set_ylim(-0.002, 20)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter("{x:g}")
        panel.grid(color="#e5e7eb")
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Mean gap to the best known (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "upick"}):
        figure.savefig(path, metadata={"Date": None})
