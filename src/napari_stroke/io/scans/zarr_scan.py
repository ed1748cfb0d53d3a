"""Reading zarr, and OME-Zarr as versions 0.1 to 0.5 of its specification lay it out."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import damaged_image, read_bytes
from napari_stroke.io.scans import ome_xml
from napari_stroke.io.scans.pixel_size import size_in_millimetres
from napari_stroke.limits import MAX_BANDS, MAX_HEADER_BYTES
from napari_stroke.model import ScanInfo
from napari_stroke.scan.band_names import numbered_names
from napari_stroke.scan.no_data import with_no_data
from napari_stroke.scan.photographs import telling_words
from napari_stroke.scan.scan import Scan, array_pixels, as_scan, few, join_scans

_NO_DATA_KEYS = ("_FillValue", "missing_value", "nodata", "_nodata", "NoData")


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in ("zarr.json", ".zarray", ".zgroup"))


def read_zarr(path: Path) -> Scan:
    import zarr

    root: Any = zarr.open(path, mode="r")
    if isinstance(root, zarr.Array):
        return _level_of_parent(path) or _plain_array(root)
    notes = _ome(root)
    if "multiscales" in notes:
        return _image(root)
    if "plate" in notes or "well" in notes:
        return _only_field(path, root)
    if "bioformats2raw.layout" in notes:
        return _series(path, root)
    members = dict(root.members())
    images = {
        name: member
        for name, member in members.items()
        if len(getattr(member, "shape", ())) > 1 or "multiscales" in _ome(member)
    }
    chosen = [name for name in images if not telling_words(name)] or list(images)
    if len(chosen) != 1:
        raise StrokeError(
            f"{path.name} holds {len(chosen)} arrays and does not say which is the scan. Open the "
            "folder of one of them."
        )
    image = images.pop(chosen[0])
    scan = _plain_array(image) if isinstance(image, zarr.Array) else _image(image)
    return scan.with_notes(*_left_out("Arrays that are named as labels or masks", list(images)))


def _ome(node: Any) -> Mapping[str, Any]:
    return node.attrs.get("ome", node.attrs)  # version 0.5 moved everything under this key


def _left_out(what: str, names: Sequence[str]) -> list[str]:
    return [f"{what} are left out: {few(names)}."] if names else []


def _image(group: Any) -> Scan:
    """A multiscale image: its first level, with the others as overviews."""
    notes = _ome(group)
    pyramid = notes["multiscales"][0]
    arrays = [group[level["path"]] for level in pyramid["datasets"]]
    axes = [{"name": a} if isinstance(a, str) else a for a in pyramid.get("axes", [])]
    dimensions = len(arrays[0].shape)
    plane = _plane_axes(axes) if len(axes) == dimensions else None
    plane = plane or (dimensions - 2, dimensions - 1)
    full, *smaller = (with_no_data(array_pixels(a, plane), _no_data(a)) for a in arrays)
    count = full.shape[0]
    labels = [channel.get("label") for channel in notes.get("omero", {}).get("channels", [])]
    info = ScanInfo(
        shape=full.shape[1:],
        band_names=_band_names(labels, axes, arrays[0].shape, plane) or numbered_names(count),
        pixel_size=_pixel_size(pyramid, axes, [axis - dimensions for axis in plane]),
    )
    stored_labels = _ome(group["labels"]).get("labels", []) if "labels" in group else []
    return Scan(
        full,
        info,
        [level for level in smaller if level.shape[0] == count],
        declared=dict.fromkeys(range(count) if "image-label" in notes else (), "is a label image"),
        remarks=_left_out("The label images stored with the scan", list(map(str, stored_labels))),
    )


def _plane_axes(axes: Sequence[Mapping[str, Any]]) -> tuple[int, int] | None:
    """Which axes hold the rows and the columns, if their names or types say."""
    names = [str(axis.get("name")).lower() for axis in axes]
    for row, column in ("y", "x"), ("row", "column"), ("row", "col"):
        if row in names and column in names:
            return names.index(row), names.index(column)
    spatial = [number for number, axis in enumerate(axes) if axis.get("type") == "space"]
    return (spatial[-2], spatial[-1]) if len(spatial) > 1 else None


def _band_names(
    labels: Sequence[Any], axes: Sequence[Any], shape: Sequence[int], plane: tuple[int, int]
) -> tuple[str, ...]:
    """The channels' labels, once for each time and depth."""
    sizes = [size for axis, size in enumerate(shape) if axis not in plane]
    others = [axis for number, axis in enumerate(axes) if number not in plane]
    count = math.prod(sizes)
    is_channel = [axis.get("type") == "channel" or axis.get("name") == "c" for axis in others]
    channel = is_channel.index(True) if any(is_channel) and len(axes) == len(shape) else None
    if not any(labels) or len(labels) != (count if channel is None else sizes[channel]):
        return ()
    run = 1 if channel is None else math.prod(sizes[channel + 1 :])
    own = [labels[band // run % len(labels)] for band in range(count)]
    return tuple(
        str(label) if label and len(labels) == count else f"{label or ''} {number}".strip()
        for label, number in zip(own, numbered_names(count), strict=True)
    )


def _pixel_size(pyramid: Mapping[str, Any], axes: Sequence[Any], plane: list[int]) -> float | None:
    """The first level's scale, times the one that all levels share."""
    try:
        steps = [
            *pyramid["datasets"][0].get("coordinateTransformations", []),
            *pyramid.get("coordinateTransformations", []),
        ]
        scales = [step["scale"] for step in steps if step["type"] == "scale"]
        height, width = (math.prod(float(scale[axis]) for scale in scales) for axis in plane)
        across = str(axes[plane[1]]["unit"])
        down = str(axes[plane[0]].get("unit", across)) if len(axes) > 1 else across
    except (LookupError, TypeError, ValueError):
        return None
    return size_in_millimetres(width, height, across, down) if scales else None


def _no_data(array: Any) -> object:
    """A zarr's own `fill_value` is only what unwritten chunks hold, and is nearly always 0."""
    return next((array.attrs[key] for key in _NO_DATA_KEYS if key in array.attrs), None)


def _plain_array(array: Any) -> Scan:
    names = getattr(array.metadata, "dimension_names", None) or array.attrs.get("_ARRAY_DIMENSIONS")
    plane = _plane_axes([{"name": name} for name in names or ()])
    if plane is None or (plane == (0, 1) and array.shape[2:] in ((3,), (4,))):  # perhaps colour
        scan = as_scan(array)
    else:
        pixels = array_pixels(array, plane)
        info = ScanInfo(shape=pixels.shape[1:], band_names=numbered_names(pixels.shape[0]))
        scan = Scan(pixels, info)
    return Scan(with_no_data(scan.pixels, _no_data(array)), scan.info)


def _level_of_parent(path: Path) -> Scan | None:
    """The image whose first level is the array at `path`: its group names the axes."""
    import zarr

    if not is_zarr(path.parent):
        return None
    parent = zarr.open(path.parent, mode="r")
    pyramids = _ome(parent).get("multiscales")
    return _image(parent) if pyramids and pyramids[0]["datasets"][0]["path"] == path.name else None


def _series(path: Path, root: Any) -> Scan:
    """What bioformats2raw writes: numbered images, of which those of full size are bands."""
    listed = _ome(root["OME"]).get("series") if "OME" in root else None
    names = listed or [
        str(number) for number in range(MAX_BANDS + 1) if is_zarr(path / str(number))
    ]
    if not names:
        raise damaged_image(path, "it lists no image")
    metadata = path / "OME" / "METADATA.ome.xml"
    images = ome_xml.images(read_bytes(metadata, MAX_HEADER_BYTES) if metadata.is_file() else None)
    scans = {}
    for number, name in enumerate(names):
        scan = _image(root[name])
        channels = ome_xml.channel_names(images[number : number + 1], len(images) > 1)
        if len(channels) == scan.band_count and all(channels):
            scan = scan.with_info(band_names=tuple(channels))
        scans[f"image {name}"] = scan
    shape = max((scan.shape for scan in scans.values()), key=math.prod)
    bands = {name: scan for name, scan in scans.items() if scan.shape == shape}
    scan = join_scans(list(bands.values()), list(bands))
    own = tuple(name for one in bands.values() for name in one.info.band_names)
    scan = scan.with_info(band_names=own) if len(set(own)) == len(own) else scan
    return scan.with_notes(*_left_out("Smaller images", [n for n in scans if n not in bands]))


def _only_field(path: Path, root: Any) -> Scan:
    wells = [root[well["path"]] for well in _ome(root).get("plate", {}).get("wells", [])[:2]]
    fields = [(w, image["path"]) for w in wells or [root] for image in _ome(w)["well"]["images"]]
    if len(fields) != 1:
        raise StrokeError(
            f"{path.name} is an OME-Zarr plate or well with several images. Open the folder of one."
        )
    return _image(fields[0][0][fields[0][1]])
