"""Made-up map files: squares in a row, unless given other shapes."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import shapefile


def square(x: float, y: float = 0, side: float = 1) -> list[list[float]]:
    return [[x, y], [x, y + side], [x + side, y + side], [x + side, y], [x, y]]


def write_geojson(path: Path, records: Sequence[str | Mapping[str, Any]], polygons: Any = None) -> Path:
    """`records` are names, or dictionaries of attributes. Each of `polygons` is a MultiPolygon's coordinates."""
    features = [
        {
            "type": "Feature",
            "properties": {"NOMBRE": record} if isinstance(record, str) else record,
            "geometry": {"type": "MultiPolygon", "coordinates": polygons[n] if polygons else [[square(n)]]},
        }
        for n, record in enumerate(records)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False), "utf-8")
    return path


def write_shapefile(path: Path, names: Sequence[str], rings: Any = None, encoding: str = "utf-8") -> Path:
    with shapefile.Writer(path, shapefile.POLYGON, encoding=encoding) as writer:
        writer.field("NOMBRE", "C", 30)
        writer.field("AREA", "N", 10, 2)
        for n, name in enumerate(names):
            writer.poly(rings[n] if rings else [square(n)])
            writer.record(name, n + 0.5)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    return path
