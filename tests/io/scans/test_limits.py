"""Input past a limit is refused by a process that has too little memory to try it."""

import json
import os
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
import tifffile
import zarr
from PIL import Image

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")

CAPPED = """
import json, pathlib, resource, sys
import imagecodecs, zarr
import napari_stroke as ns
from napari_stroke.model import Fit, ScanInfo, Spline

spline = Spline([[n, n, 4] for n in range(0, 10_001, 20)])
fit = Fit(spline, tuple((t, t + 0.5) for t in range(spline.spans)))
document = ns.Document(
    ScanInfo(shape=(10_000, 10_000)), (ns.Character(1, (ns.Stroke(1, (), fit),)),)
)
# The compiler and zarr's threads reserve address space, which is not what is measured.
document.evidence(window=(0, 0, 99, 99))
zarr.create_array({}, shape=(1,), dtype="u1")[:]
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 700 * 2**20,) * 2)
found = {"evidence": f"draws {sorted(set(document.evidence().diagonal()[30:-30].tolist()))}"}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        found[path.name] = f"opens with {ns.read_scan(path).band_count} bands"
    except ns.StrokeError as error:
        found[path.name] = str(error)
print(json.dumps(found))
"""
EXPECTED = {
    "200 PNGs": "limit is 4 GB",
    "200 TIFFs of one strip": "limit is 4 GB",
    "40 small TIFFs": "opens with 40 bands",
    "planes.ome.tif": "100,000,000 bands, and the limit",
    "runs.ome.tif": "100,000,000 bands, and the limit",
    "chunk.zarr": "limit is 4 GB",
    "chunks.zarr": "limit is 4 GB",
    "palette.png": "opens with 3 bands",
    "huge palette.png": "limit is 2,000,000,000 pixels",
    "colour.jpg": "limit is 4 GB",
    "cube.hdr": "100,000,000 bands, and the limit",
    "evidence": "draws [1, 2]",
}


def png(path, mode, side):
    """A PNG whose header claims this side."""
    Image.new(mode, (8, 8)).save(path)
    content = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + content[24:29]
    path.write_bytes(content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:])


def copies(folder, count, suffix, save):
    folder.mkdir()
    save(first := folder / f"0{suffix}")
    for number in range(1, count):
        (folder / f"{number}{suffix}").write_bytes(first.read_bytes())


def ome(path, channels, planes):
    xml = (
        '<?xml version="1.0"?><OME><Image><Pixels DimensionOrder="XYCZT" Type="uint8" SizeX="8" '
        f'SizeY="8" SizeC="{channels}" SizeZ="1" SizeT="1"><TiffData PlaneCount="{planes}"/>'
        "</Pixels></Image></OME>"
    )
    tifffile.imwrite(path, np.zeros((8, 8), np.uint8), description=xml, metadata=None)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    top = tmp_path_factory.mktemp("limits")

    def tiff(rows):
        black = np.zeros((5000, 5000), np.uint8)
        return lambda path: tifffile.imwrite(path, black, compression="zstd", rowsperstrip=rows)

    copies(top / "200 PNGs", 200, ".png", lambda path: png(path, "L", 6000))
    copies(top / "200 TIFFs of one strip", 200, ".tif", tiff(5000))
    copies(top / "40 small TIFFs", 40, ".tif", tiff(8))
    ome(top / "planes.ome.tif", 10**8, 1)
    ome(top / "runs.ome.tif", 1, 10**8)
    zarr.create_array(top / "chunk.zarr", shape=(99, 99), chunks=(68_000, 68_000), dtype="u1")
    plane = (30_000, 30_000)
    zarr.create_array(top / "chunks.zarr", shape=(9, *plane), chunks=(1, *plane), dtype="u1")
    palette = Image.new("P", (9000, 9000))
    palette.putpalette([200, 100, 50])
    palette.save(top / "palette.png", compress_level=1)
    png(top / "huge palette.png", "P", 50_000)
    Image.new("RGB", (24, 24)).save(jpeg := top / "colour.jpg")
    jpeg.write_bytes(jpeg.read_bytes().replace(b"\0\x18\0\x18", struct.pack(">HH", *plane)))
    (top / "cube.raw").write_bytes(b"0")
    (top / "cube.hdr").write_text(
        "ENVI\nsamples=9\nlines=9\nbands=100000000\ndata type=1\ninterleave=bsq"
    )
    command, env = [sys.executable, "-c", CAPPED, top], os.environ | {"MALLOC_ARENA_MAX": "1"}
    run = subprocess.run(command, capture_output=True, env=env, check=False)
    assert run.returncode == 0, run.stderr.decode()
    return json.loads(run.stdout)


def test_the_limits_hold_under_a_cap_on_memory(outcomes):
    wrong = {
        name: outcomes[name] for name, words in EXPECTED.items() if words not in outcomes[name]
    }
    assert not wrong
