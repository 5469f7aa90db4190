from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QImage, QPainter

from app.self_test.made_up_maps import write_geojson
from engine.examples import EXAMPLES
from engine.maps.reading import read_map
from widgets.charts.map_paint import Land, paint_land
from widgets.charts.map_raster import Raster
from widgets.charts.spec import Areas, Fill

SIZE, SIDE = QSize(400, 400), 21


def pixels(paint, ratio):
    image = QImage(SIZE * ratio, QImage.Format.Format_RGBA8888)
    image.setDevicePixelRatio(ratio)
    image.fill("white")
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint(painter)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4).astype(float)


@pytest.mark.parametrize("ratio", [1.0, 1.5])
def test_any_week_looks_as_its_shapes_drawn_one_by_one(qapp, tmp_path, ratio):
    square = np.array([[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]])
    rings = [[[((square + divmod(n, SIDE)) / 10).tolist()]] for n in range(SIDE**2)]
    names = [f"Place {n}" for n in range(SIDE**2)]
    boundaries = read_map([write_geojson(tmp_path / "m.geojson", names, rings)], EXAMPLES["dengue"].build().regions)
    land, box = Land(boundaries), QRectF(0, 0, 400, 400)
    to_screen = land.fitted(box)
    raster = Raster(land, to_screen, box, SIZE, ratio)
    legend = [Fill("", "#ffe0a0"), Fill("", "#801020"), Fill("", "#2060c0")]
    for seed in range(2):
        areas = Areas(boundaries, names, np.random.default_rng(seed).integers(3, size=SIDE**2).tolist(), legend)
        fast = pixels(lambda on, areas=areas: raster.paint(on, areas), ratio)
        plain = pixels(lambda on, areas=areas: paint_land(on, land, to_screen, box, areas), ratio)
        assert (np.abs(fast - plain).max(axis=2) < 3).mean() > 0.85  # all but the borders
    marked = pixels(lambda on: raster.paint(on, replace(areas, marked=[7], mark=Fill("", pattern="lines"))), ratio)
    rows, columns = np.nonzero((marked != fast).any(axis=2))
    inside = to_screen.mapRect(land.paths[7].boundingRect()).adjusted(-1, -1, 1, 1)
    assert len(rows) > 20
    assert all(inside.contains(x / ratio, y / ratio) for x, y in zip(columns, rows, strict=True))
