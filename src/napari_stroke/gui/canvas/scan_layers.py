"""From Image layers to a scan, and from a scan to Image layers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
from napari.layers import Image
from napari.viewer import Viewer

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.scan_display import contrast_limits, display_levels
from napari_stroke.io.export_mark import is_export
from napari_stroke.io.scans.fingerprint import pixel_fingerprint
from napari_stroke.io.scans.pixel_size import size_in_millimetres
from napari_stroke.io.scans.scan_file import read_scan, scan_name
from napari_stroke.model import Floats, Window
from napari_stroke.render.upright import upright_matrix
from napari_stroke.scan.band_names import natural_key
from napari_stroke.scan.scan import Scan, as_scan, find_row_axis, join_scans

_KEY = "napari-stroke scan"
VIEW_KEY = "napari-stroke view"  # in the metadata of a layer that is to look at, and no band


@dataclass(frozen=True, eq=False)
class _Origin:
    """The scan that a layer was made from, which holds as long as the layer keeps that data."""

    scan: Scan
    data: Any

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Origin":
        return self


def scan_layer_data(scan: Scan) -> list[tuple[Any, dict[str, Any], str]]:
    """The scan as napari's readers give layers: one Image, upright, its bands on a slider."""
    levels = display_levels(scan)
    has_slider = scan.band_count > 1 and not scan.is_rgb
    middle = (scan.band_count - 1) // 2  # where napari's slider starts
    affine = np.eye(3 + has_slider)
    affine[-3:, -3:] = upright_matrix(scan.info)
    options = {
        "name": scan.info.name,
        "rgb": scan.is_rgb,
        "multiscale": len(levels) > 1,
        "contrast_limits": contrast_limits(scan, range(3) if scan.is_rgb else [middle]),
        "affine": affine,
        "axis_labels": ("band", "row", "column")[not has_slider :],
        "metadata": {_KEY: _Origin(scan, levels[0])},
    }
    return [(levels if len(levels) > 1 else levels[0], options, "image")]


def add_scan_layers(viewer: Viewer, scan: Scan) -> list[Image]:
    """Show a scan. A large one is read only as far as it is on view."""
    return [viewer.add_layer(Image(data, **options)) for data, options, _ in scan_layer_data(scan)]


def scan_from_layers(layers: Sequence[Image]) -> Scan:
    """The scan that these layers show, at full resolution, with its files where they are known.

    Several layers are bands of one scan, in the natural order of their names.
    """
    if not layers:
        raise StrokeError("There is no image. Open a scan first.")
    layers = _in_band_order(layers)
    if len(layers) == 1 and (original := _original(layers[0])):
        return original if original.info.fingerprint else _with_fingerprint(original)
    parts = [_original(layer) or _layer_scan(layer) for layer in layers]
    shown = parts[0] if len(parts) == 1 else join_scans(parts, [layer.name for layer in layers])
    for layer in layers[1:]:
        if not np.allclose(plane_affine(layer), plane_affine(layers[0])):
            raise StrokeError(
                f"The layers {layers[0].name} and {layer.name} are shifted, scaled or turned "
                "differently, but bands must share one pixel grid. Choose one of them."
            )
    scan = _file_behind(layers, shown) or _with_fingerprint(shown.with_info(name=layers[0].name))
    return scan.with_info(pixel_size=_pixel_size(layers[0]) or scan.info.pixel_size)


def name_and_files(layers: Sequence[Image]) -> tuple[str, tuple[str, ...]]:
    """What the scan in these layers would be called, and its files, without reading any."""
    if len(layers) == 1 and (original := _original(layers[0])):
        return original.info.name, original.info.paths
    files = tuple(layer.source.path for layer in layers if layer.source.path)
    if len(files) == 1:
        return scan_name(Path(files[0])), files
    return (Path(files[0]).parent.name if files else layers[0].name), files


def plane_affine(layer: Image) -> Floats:
    """The (3, 3) matrix that takes the scan's (row, column, 1) to the same in napari's world."""
    axis = _row_axis(layer)
    corners = np.zeros((3, layer.ndim))
    corners[1, axis] = corners[2, axis + 1] = 1
    origin, down, across = (np.array(layer.data_to_world(c))[axis : axis + 2] for c in corners)
    return np.vstack([np.column_stack([down - origin, across - origin, origin]), [0, 0, 1]])


def put_bands_first(viewer: Viewer, layers: Sequence[Image]) -> None:
    """Show a stack that has its bands last, which napari displays edge on, as pictures on a slider.

    The layer gets another view of the same pixels.
    """
    for layer in layers:
        if layer.ndim == 3 and _row_axis(layer) == 0:
            affine = np.eye(4)
            affine[1:, 1:] = plane_affine(layer)
            levels = layer.data if layer.multiscale else [layer.data]
            turned = [_last_axis_first(level) for level in levels]
            layer.data = turned if layer.multiscale else turned[0]
            layer.scale, layer.translate, layer.rotate = (1, 1, 1), (0, 0, 0), np.eye(3)
            layer.affine = affine
            viewer.dims.order = tuple(range(viewer.dims.ndim))
            viewer.reset_view()


def band_on_view(viewer: Viewer, layers: Sequence[Image], layer: Image) -> int | None:
    """Which of the scan's bands one of its `layers` shows, if it has several on a slider."""
    if layer.rgb or not (leading := _leading_shape(layer)) or layer not in viewer.layers:
        return None
    place = np.round(layer.world_to_data(viewer.dims.point)[: len(leading)]).astype(int)
    return _first_band(layers, layer) + int(np.ravel_multi_index(place, leading, mode="clip"))


def band_on_top(viewer: Viewer, layers: Sequence[Image]) -> int | None:
    """The band that is seen, or the first of a colour photograph; None if all are hidden."""
    top = next((x for x in reversed(viewer.layers) if x in layers and x.visible), None)
    return None if top is None else band_on_view(viewer, layers, top) or _first_band(layers, top)


def show_band(viewer: Viewer, layers: Sequence[Image], scan: Scan, band: int) -> bool:
    """Move the slider or switch layers to show one band. Returns False if neither can."""
    layers = _in_band_order(layers)
    counts = [_band_count(layer) for layer in layers]
    if sum(counts) != scan.band_count:
        return False
    index = int(np.searchsorted(np.cumsum(counts), band, side="right"))
    chosen = layers[index]
    if chosen.rgb or chosen not in viewer.layers:
        return False
    for layer in layers:
        layer.visible = layer is chosen
    if leading := _leading_shape(chosen):
        world = chosen.data_to_world((*np.unravel_index(band - sum(counts[:index]), leading), 0, 0))
        for axis, position in enumerate(world[:-2], start=viewer.dims.ndim - chosen.ndim):
            viewer.dims.set_point(axis, position)
    return True


def _in_band_order(layers: Sequence[Image]) -> list[Image]:
    return sorted(layers, key=lambda layer: natural_key(layer.name))


def _first_band(layers: Sequence[Image], layer: Image) -> int:
    return sum(map(_band_count, takewhile(lambda x: x is not layer, _in_band_order(layers))))


def _finest(layer: Image) -> Any:
    return layer.data[0] if layer.multiscale else layer.data


def _original(layer: Image) -> Scan | None:
    origin = layer.metadata.get(_KEY)
    return origin.scan if isinstance(origin, _Origin) and origin.data is _finest(layer) else None


def _row_axis(layer: Image) -> int:
    is_plain = layer.rgb or _original(layer)
    return layer.ndim - 2 if is_plain else find_row_axis(_finest(layer).shape, False)


def _leading_shape(layer: Image) -> tuple[int, ...]:
    return tuple(_finest(layer).shape[: _row_axis(layer)])


def _band_count(layer: Image) -> int:
    return 3 if layer.rgb else math.prod(_leading_shape(layer))


def _layer_scan(layer: Image) -> Scan:
    full, *smaller = (
        as_scan(level, rgb=layer.rgb or None, name=layer.name)
        for level in (layer.data if layer.multiscale else [layer.data])
    )
    overviews = [level.pixels for level in smaller if level.band_count == full.band_count]
    is_result = layer.source.path and is_export(Path(layer.source.path))
    declared = dict.fromkeys(range(full.band_count), "is a result of napari-stroke")
    return Scan(full.pixels, full.info, overviews, declared=declared if is_result else None)


def _last_axis_first(array: Any) -> Any:
    from dask.array.core import asarray

    return (array if hasattr(array, "transpose") else asarray(array)).transpose(2, 0, 1)


def _with_fingerprint(scan: Scan) -> Scan:
    return scan.with_info(fingerprint=pixel_fingerprint(scan))


def _file_behind(layers: Sequence[Image], shown: Scan) -> Scan | None:
    """The files that the layers were opened from, if they still show those.

    Reading them ourselves gives the pixels that the command line gets: napari's reader leaves
    palettes, CMYK and min-is-white as they are stored, and cuts 16-bit colour to 8 bits.
    """
    paths: list[str] = []
    for layer in layers:
        original = _original(layer)
        if not (files := original.info.paths if original else [layer.source.path]) or not files[0]:
            return None
        paths += files
    try:
        stored = read_scan(paths)
    except StrokeError:  # another plugin's format, or the file is gone
        return None
    if stored.shape != shown.shape:
        return None
    is_cut = stored.pixels.dtype == np.uint16 and shown.pixels.dtype == np.uint8 and stored.is_rgb
    if (stored.pixels.is_converted or is_cut) and shown.pixels.dtype.kind != "f":
        return stored
    row, column = (size // 2 for size in shown.shape)
    middle = Window(row - 128, column - 128, row + 128, column + 128)
    middle = middle.overlap(Window.whole(shown.shape))
    if stored.band_count != shown.band_count:
        return None
    bands = range(stored.band_count)
    ours, theirs = stored.pixels.read(middle, bands), shown.pixels.read(middle, bands)
    if not ((ours == theirs) | np.isnan(ours)).all():
        return None
    if stored.pixels.is_converted or stored.pixels.missing(middle, bands) is not None:
        return stored  # only it knows where there is no data
    same = Scan(shown.pixels, stored.info, stored.overviews)  # one copy in memory is enough
    return same.with_notes(*stored.remarks, declared=stored.declared)


def _pixel_size(layer: Image) -> float | None:
    """The side of a pixel in millimetres, if the layer's scale has a unit of length."""
    axis = _row_axis(layer)
    if not all(unit.is_compatible_with("mm") for unit in layer.units[axis : axis + 2]):
        return None
    height, width = (
        abs(float((layer.scale[n] * layer.units[n]).to("mm").magnitude)) for n in (axis, axis + 1)
    )
    return size_in_millimetres(width, height, "mm")
