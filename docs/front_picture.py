"""Join three figures of the tutorial's runs into the picture of the README.

python docs/front_picture.py RESULTS [PICTURE]     # RESULTS holds the folders h2co and bent
"""

from __future__ import annotations

import sys
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.image import imread

PANELS = {  # by title: the figure within the results, and its share of the width
    "A labelled spectrum": ("h2co/figures/spectrum.png", 1.0),
    "Hole and particle of n→π*": ("h2co/figures/orbitals/1_A2_*_change.png", 0.75),
    "Its relaxed geometry": ("bent/figures/relaxed_levels.png", 1.0),
}


def draw(results: Path, picture: Path) -> None:
    """Set the figures side by side."""
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    panels = figure.subplots(1, len(PANELS), width_ratios=[share for _, share in PANELS.values()])
    for panel, (title, (pattern, _)) in zip(panels, PANELS.items(), strict=True):
        (path,) = results.glob(pattern)
        panel.imshow(imread(path), interpolation="lanczos")
        panel.set_axis_off()
        panel.set_anchor("N")
        panel.set_title(title, size=11)
    figure.savefig(picture, dpi=150)


if __name__ == "__main__":
    default = Path(__file__).with_name("formaldehyde.png")
    draw(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else default)
