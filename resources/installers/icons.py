"""Each system's icon file, from PNG pictures by their side in pixels."""

import struct
from collections.abc import Mapping
from pathlib import Path

SIDES = (16, 24, 32, 48, 64, 128, 256, 512)
_ICNS_KINDS = {32: b"ic11", 64: b"ic12", 128: b"ic07", 256: b"ic08", 512: b"ic09"}


def write_icons(pictures: Mapping[int, bytes], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for side, picture in pictures.items():
        (folder / f"{side}.png").write_bytes(picture)
    (folder / "atalaya.ico").write_bytes(_ico({side: png for side, png in pictures.items() if side <= 256}))
    (folder / "atalaya.icns").write_bytes(_icns(pictures))


def _ico(pictures: Mapping[int, bytes]) -> bytes:
    directory, offset = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for side, picture in pictures.items():
        directory += struct.pack("<4B2H2I", side % 256, side % 256, 0, 0, 1, 32, len(picture), offset)  # 0 means 256
        offset += len(picture)
    return directory + b"".join(pictures.values())


def _icns(pictures: Mapping[int, bytes]) -> bytes:
    def block(kind: bytes, body: bytes) -> bytes:
        return kind + struct.pack(">I", len(body) + 8) + body

    return block(b"icns", b"".join(block(kind, pictures[side]) for side, kind in _ICNS_KINDS.items()))
