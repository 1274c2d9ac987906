"""A map of the provinces, each a square tile in about its place."""

from collections.abc import Mapping

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from experiments.reports.charts import EMPTY_CELL, SEQUENTIAL, WIDTH_IN, Chart, ink_on, shortened
from experiments.reports.tables import readable

_ROWS = ("-- -- FR GR", "-- NH FL DR", "ZH UT GD OV", "ZL NB LB --")
TILES = {
    code: (column, row)
    for row, codes in enumerate(_ROWS)
    for column, code in enumerate(codes.split())
    if code != "--"
}
_PANEL_IN = 3.4


def tile_map(
    name: str, title: str, caption: str, maps: Mapping[str, pd.Series], scale: tuple[float, float]
) -> Chart:
    """Chart a map for each series by province code. A province without a figure is grey.

    `scale` gives the figures at the two ends of the colours, so that years can share them.
    """
    wide = pd.DataFrame(maps).reindex(list(TILES)).rename_axis("province")

    def draw(figure: Figure) -> None:
        for number, (label, figures) in enumerate(wide.items()):
            ax = figure.add_axes((number / len(maps), 0, 1 / len(maps), 1), aspect="equal")
            ax.set(xlim=(-0.15, 4.15), ylim=(4.05, -0.5))
            ax.set_axis_off()
            ax.text(2, -0.2, shortened(label, 28), ha="center", size=12)
            _draw_tiles(ax, figures, Normalize(*scale, clip=True))
        figure.set_layout_engine(None)  # nothing needs placing, and trying would draw it twice

    return Chart(
        name, title, caption, wide.reset_index(), draw, min(_PANEL_IN, WIDTH_IN / len(maps))
    )


def _draw_tiles(ax: Axes, figures: pd.Series, position: Normalize) -> None:
    colours = mpl.colormaps[SEQUENTIAL]
    for code, (column, row) in TILES.items():
        value = figures[code]
        fill, ink = EMPTY_CELL, "black"
        if pd.notna(value):
            at = float(position(value))
            fill, ink = mpl.colors.to_hex(colours(at)), ink_on(at)
        ax.add_artist(Rectangle((column + 0.03, row + 0.03), 0.94, 0.94, color=fill, lw=0))
        # The last homes on a collapsing grid pay more than fits on a tile.
        text = f"{code}\n" + (f"{value:.0e}" if abs(value) >= 1e5 else readable(round(value, 2)))
        ax.text(column + 0.5, row + 0.5, text, c=ink, ha="center", va="center", size=12)
