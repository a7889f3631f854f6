"""Writes into a folder inputs that reach deep into the bridge's reader."""

import sys
from pathlib import Path

from wire import ball, element, pack, polydata, pose, text, with_metadata

Part = tuple[str, str, bytes]

TOOLS = element("Tip", 1, 2, 3) + element("Ring", 4, 5, 6)
LINKS: list[list[Part]] = [
    [("TRANSFORM", "Tip", pose(1, 2, 3)), ("STRING", "LAT", text("Max(mV),LAT(ms)\n1.5,-7\n"))],
    [("TDATA", "TDATA_2Elem", TOOLS), ("STRING", "LAT", text("pace_match,label\n0.9,a\n0.8,b"))],
    [("STRING", "LAT", text("1 2 3 4 a\nframe moved\npace 1 2 3 0.9\nlesion 1 2 3 4"))],
    [("STRING", "LAT", text("x,y,z,lat,beat,tag,reference_changed,withdrawn\n"
                            "1,2,3,4,1,His,1,\n1,2,3,4,2,,,1"))],
    [("STRING", "REQUEST", text('{"retracted_touch_ids": [1]}')), ("STATUS", "", bytes(31))],
    [("POINT", "AVOID", ball("His", 1, 2, 3, 4) + ball("", 5, 6, 7, 0))],
    [("POLYDATA", "LV", polydata()), ("POLYDATA", "LV", polydata(strips=True))],
]


def packed(kind: str, device: str, body: bytes, version: int) -> bytes:
    if version == 2:
        body = with_metadata(body, IGTL_DEVICE_NAME=device, Status="OK", RingStatus="MISSING")
    return pack(kind, device, body, version, crc=0)


def seeds() -> list[bytes]:
    return [piece_size + b"".join(packed(*part, version) for part in link)
            for link in LINKS for version, piece_size in ((1, b"\x02"), (2, b"\xff"))]


if __name__ == "__main__":
    folder = Path(sys.argv[1], "bridge")
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (folder / f"seed{number}").write_bytes(seed)
