"""Join three figures of the tutorial's runs into its picture.

python docs/front_picture.py RESULTS [PICTURE]     # RESULTS holds the folders h2co and planar
"""

from __future__ import annotations

import sys
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.image import imread

PANELS = {  # by title: the figure within the results, and its share of the width
    "A labelled spectrum": ("h2co/figures/spectrum.png", 1.0),
    "Hole and particle of n→π*": ("h2co/figures/orbitals/1_A2_*_change.png", 0.75),
    "Its relaxation in the plane": ("planar/figures/relaxed_levels.png", 1.0),
}


def draw(results: Path, picture: Path) -> None:
    """Set the figures side by side."""
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    parts = figure.subfigures(1, len(PANELS), width_ratios=[share for _, share in PANELS.values()])
    for part, (title, (pattern, _)) in zip(parts, PANELS.items(), strict=True):
        (path,) = results.glob(pattern)
        part.suptitle(title, size=11)
        panel = part.subplots()
        panel.imshow(imread(path), interpolation="lanczos")
        panel.set_axis_off()
    figure.savefig(picture, dpi=150)


if __name__ == "__main__":
    default = Path(__file__).with_name("formaldehyde.png")
    draw(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else default)
