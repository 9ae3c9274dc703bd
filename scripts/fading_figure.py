"""The README's figure: the paper's link, the resilient one and the limit, at SI 0.2.

Usage: fading_figure.py FOLDER. It takes about 20 minutes of CPU, and resumes from the folder.
"""

import sys
from pathlib import Path

import numpy as np
from gnuradio.fsofec.channel.fading import FadingOptions
from gnuradio.fsofec.report.curves import draw_bler, save, set_axes
from gnuradio.fsofec.sim.axes import Setup
from gnuradio.fsofec.sim.pulse_limits import pulse_limits
from gnuradio.fsofec.sim.runner import open_runner
from matplotlib.figure import Figure

# For each link: its label, its colour, and the codewords at each SNR.
CURVES = {
    "terrestrial-polar": (
        "the paper's link: 0.39 bits a symbol",
        "#1b6ec2",
        {6.0: 20_000, 8.0: 20_000, 10.0: 40_000, 12.0: 60_000, 14.0: 200_000},
    ),
    "resilient": (
        "resilient: 0.47 bits a symbol",
        "#2a9d5c",
        {**dict.fromkeys((4.5, 4.75, 5.0, 5.25, 5.5), 16_512), 6.0: 206_400},
    ),
}


def main(folder: Path) -> None:
    figure = Figure(figsize=(7.5, 4), dpi=110, layout="constrained")
    axes = figure.add_subplot()
    with open_runner(folder, None, None, print, interactive=False) as runner:
        for link, (label, colour, codewords) in CURVES.items():
            points = []
            for snr_db, count in codewords.items():
                setup = Setup(link, [], FadingOptions(si=0.2), 1e-3, 0, "waveform", 50.0, count, 0)
                curve = setup.curves()[0]
                points.append(runner.measure(curve, snr_db).point)
                print(link, points[-1])
            draw_bler(axes, list(codewords), points, label, colour)
    best = pulse_limits(curve.sweep.link, curve.sweep.air, np.arange(3.0, 6.0, 0.05))
    label = "limit for any such code over 0.25 s"
    axes.plot(best.snr_db, best.normal_approximation, "k--", linewidth=1, label=label)
    set_axes(axes, 2e-5, y_label="block error rate")
    axes.set_title("OOK at 10 MBd, scintillation index 0.2, coherence time 1 ms", size="medium")
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.55, 0))
    save(figure, folder, "resilient")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
