"""Which scans in a folder have nodes."""

import os
from pathlib import Path
from typing import NamedTuple

from napari_stroke.cli.console import describe
from napari_stroke.io.export_mark import is_export
from napari_stroke.io.file_names import name_key
from napari_stroke.io.nodes.nodes_csv import is_node_file
from napari_stroke.io.scans.folders import ORIGINAL_SUFFIXES, images_in, is_scan_file
from napari_stroke.io.scans.scan_file import SCAN_SUFFIXES, scan_name
from napari_stroke.io.scans.zarr_scan import is_zarr
from napari_stroke.scan.band_names import natural_key

_UNREAD_SUFFIXES = (
    ".psd",
    ".psb",
    ".xcf",
    ".gif",
    ".avif",
    ".jxl",
    ".pgm",
    ".ppm",
    ".exr",
    ".fits",
)
_GIVING_WAY = (*ORIGINAL_SUFFIXES, *_UNREAD_SUFFIXES)  # to any other image of the same name


class Case(NamedTuple):
    image: Path
    nodes: Path
    out: Path


class Outcome(NamedTuple):
    path: Path
    message: str
    failed: bool = True
    notes: tuple[str, ...] = ()


def find_cases(folder: Path, out: Path) -> tuple[list[Case], list[Outcome], list[Path]]:
    """The scans that have nodes beside them, what cannot even be tried, and nodes with no scan."""
    cases: list[Case] = []
    failures: list[Outcome] = []
    orphans: list[Path] = []
    band_folders: set[Path] = set()

    def note(error: OSError) -> None:
        failures.append(Outcome(Path(error.filename), describe(error)))

    for parent, subfolders, files in os.walk(folder, onerror=note):
        here = Path(parent)
        subfolders[:] = sorted((n for n in subfolders if n[0] != "."), key=natural_key)
        tables = [here / n for n in sorted(files) if n.lower().endswith(".csv") and n[0] != "."]
        if here in band_folders:  # its tables describe the bands
            continue
        by_name = {name_key(table.stem): table for table in tables}
        images = sorted(filter(_is_image, (here / name for name in files)), key=_preference)
        taken: dict[Path, Path] = {}  # by node file, since Windows takes A and a for one name
        for image in images + [here / name for name in subfolders]:
            name = scan_name(image)
            exact = here / f"{name}.csv"
            nodes = exact if exact.name in files else by_name.get(name_key(name))
            if not nodes or is_export(image):  # a facsimile may well be called NAME.png
                continue
            if (first := taken.get(nodes)) is not None:
                if _competes(image, first):
                    clash = f"Its results would replace those of {first.name}. Rename one."
                    failures.append(Outcome(image, clash))
            elif image in images or _holds_one_scan(image):
                taken[nodes] = image
                band_folders.add(image)
                cases.append(Case(image, nodes, out / here.relative_to(folder)))
            elif is_node_file(nodes):
                taken[nodes] = image
                why = "It has no bands, or holds scans with nodes of their own"
                failures.append(Outcome(image, f"{why}, so {nodes.name} is not used. Rename one."))
        orphans += [table for table in tables if table not in taken and is_node_file(table)]
        subfolders[:] = [name for name in subfolders if not _is_store(here / name)]
    return cases, failures, orphans


def _is_image(path: Path) -> bool:
    """An image that cannot be read counts too, so that it fails and is not passed over."""
    return is_scan_file(path) or (path.name[0] != "." and path.suffix.lower() in _UNREAD_SUFFIXES)


def _preference(image: Path) -> tuple[object, ...]:
    order = (".hdr", *(s for s in SCAN_SUFFIXES if s not in ORIGINAL_SUFFIXES), *_GIVING_WAY)
    suffix = image.suffix.lower()
    # A TIFF that was exported from a cube is no preview of it.
    rank = -1 if suffix in (".tif", ".tiff") else order.index(suffix)
    return natural_key(name_key(scan_name(image))), rank


def _competes(image: Path, first: Path) -> bool:
    """Whether it is a second scan of that name, and not a preview or a camera's original."""
    suffixes = {image.suffix.lower(), first.suffix.lower()}
    return image.is_file() and suffixes.isdisjoint((".hdr", *_GIVING_WAY))


def _is_store(folder: Path) -> bool:
    try:
        return is_zarr(folder)
    except OSError:  # the walk reports it
        return False


def _holds_one_scan(folder: Path) -> bool:
    """Whether it is a zarr store, or has bands of which none has nodes of its own."""
    try:
        if is_zarr(folder):
            return True
        names = {name_key(scan_name(image)) for image in images_in(folder)}
        tables = [path for path in folder.iterdir() if path.suffix.lower() == ".csv"]
    except OSError:
        return False
    return bool(names) and not any(name_key(t.stem) in names and is_node_file(t) for t in tables)
