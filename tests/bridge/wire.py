"""Messages as the specification has them, written without the library."""

import struct


def crc64(body):
    """ECMA-182, bit by bit."""
    crc = 0
    for byte in body:
        crc ^= byte << 56
        for _ in range(8):
            crc = (crc << 1 ^ (0x42F0E1EBA9EA3693 if crc >> 63 else 0)) % 2**64
    return crc


def pack(kind, device, body, version=1, seconds=0, size=None, crc=None):
    return struct.pack(">H12s20sQQQ", version, kind.encode(), device.encode(), int(seconds * 2**32),
                       len(body) if size is None else size,
                       crc64(body) if crc is None else crc) + body


def with_metadata(content, **metadata):
    """The body of a message with header version 2."""
    index = struct.pack(">H", len(metadata)) + b"".join(
        struct.pack(">HHI", len(key), 3, len(value)) for key, value in metadata.items())
    values = "".join(key + value for key, value in metadata.items()).encode()
    return struct.pack(">HHII", 12, len(index), len(values), 7) + content + index + values


def text(string):
    return struct.pack(">HH", 106, len(string.encode())) + string.encode()


def pose(x, y, z):
    return struct.pack(">12f", 1, 0, 0, 0, 1, 0, 0, 0, 1, x, y, z)


def lat(string, **header):
    return pack("STRING", "LAT", text(string), **header)


def element(name: str, x: float, y: float, z: float) -> bytes:
    """Of a TDATA."""
    return struct.pack(">20sBx", name.encode(), 2) + pose(x, y, z)


def ball(name: str, x: float, y: float, z: float, radius: float) -> bytes:
    """An element of a POINT."""
    return struct.pack(">100s4f20x", name.encode(), x, y, z, radius)


def polydata(points: int = 3, cells: tuple[int, ...] = (3, 0, 1, 2), x: float = 10.0,
             cell_count: int = 1, strips: bool = False) -> bytes:
    section = (cell_count, 4 * len(cells))
    sections = (0, 0, *section) if strips else (*section, 0, 0)
    return (struct.pack(">10I", points, 0, 0, 0, 0, *sections, 0) +
            struct.pack(f">9f{len(cells)}I", 0, 0, 0, x, 0, 0, 0, 10, 0, *cells))
