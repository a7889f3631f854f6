"""The API as an outside client gets it: plain stubs made by protoc from the .proto files."""

import importlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("NEXTTOUCH_BUILD_DIR", ROOT / "build"))
SHARED = ROOT.parent / "shared"  # May be absent.

_STANDARD = Path("/usr/share/grpc-proto/grpc")
_PROTOS = [_STANDARD / "health/v1/health.proto", _STANDARD / "reflection/v1alpha/reflection.proto"]


def _compile() -> list[Any]:
    """The messages module and the service module of each proto in turn."""
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(
            ["protoc", *(f"-I{proto.parent}" for proto in _PROTOS), f"--python_out={out}",
             f"--grpc_python_out={out}",
             f"--plugin=protoc-gen-grpc_python={shutil.which('grpc_python_plugin')}", *_PROTOS],
            check=True)
        sys.path.insert(0, out)
        try:
            return [importlib.import_module(proto.stem + suffix)
                    for proto in _PROTOS for suffix in ("_pb2", "_pb2_grpc")]
        finally:
            sys.path.remove(out)


health_pb, health_rpc, reflection_pb, reflection_rpc = _compile()

# A process can hold only one copy of the API's messages, so all tests share the Python package's.
sys.path.insert(0, str(ROOT / "client/python/src"))
pb: Any = importlib.import_module("nexttouch.v1.guidance_pb2")
rpc: Any = importlib.import_module("nexttouch.v1.guidance_pb2_grpc")


def touch(x: float, y: float, z: float, lat_ms: float, **fields: Any) -> Any:
    return pb.Touch(position=pb.Point(x=x, y=y, z=z), lat_ms=lat_ms, **fields)
