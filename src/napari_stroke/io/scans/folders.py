"""Which files of a folder are the bands of its scan."""

from pathlib import Path

from napari_stroke.errors import StrokeError
from napari_stroke.io.export_mark import is_export
from napari_stroke.io.scans.camera_raw import RAW_SUFFIXES
from napari_stroke.io.scans.envi_scan import is_classification, is_cube_header
from napari_stroke.io.scans.readers import SCAN_SUFFIXES
from napari_stroke.scan.photographs import telling_names
from napari_stroke.scan.scan import few

OUTPUT_IMAGES = (".labels.tif", ".evidence.tif", ".object.tif")

# Cameras save these beside the picture that is developed from them.
ORIGINAL_SUFFIXES = (".heic", ".heif", ".hif", *RAW_SUFFIXES)


def is_scan_file(path: Path) -> bool:
    """Whether the name is an image's, and neither hidden nor one of our outputs."""
    name = path.name.lower()
    return (
        name.endswith(SCAN_SUFFIXES)
        and not name.startswith(".")
        and not name.endswith(OUTPUT_IMAGES)
        and (not name.endswith(".hdr") or is_cube_header(path))
    )


def images_in(folder: Path) -> list[Path]:
    """The images of a folder, and any cube in its subfolder "capture", as Specim cameras save."""
    paths = [*folder.iterdir(), *folder.glob("capture/*.hdr")]
    return sorted(path for path in paths if is_scan_file(path) and not path.is_dir())


def band_files(folder: Path) -> tuple[list[Path], list[str]]:
    """The files that hold the bands, and notes on the images that are left out."""
    images = images_in(folder)
    ours = [p for p in images if is_export(p)]
    images = [path for path in images if path not in ours]
    if not images:
        raise StrokeError(f"There is no image in {folder}. Choose the folder that has the bands.")
    ours += [p for p in folder.iterdir() if p.name.lower().endswith(OUTPUT_IMAGES)]
    files, why = _of_one_kind(images)
    groups = {"as results of napari-stroke": ours, why: [p for p in images if p not in files]}
    return files, [
        f"Left out {reason}: {few(sorted(path.name for path in group))}."
        for reason, group in groups.items()
        if group
    ]


def _of_one_kind(images: list[Path]) -> tuple[list[Path], str]:
    """A cube outranks its previews, and a developed picture its original."""
    named = dict(zip(images, telling_names([path.stem for path in images]), strict=True))
    headers = [path for path in images if path.suffix.lower() == ".hdr"]
    originals = [path for path in images if path.suffix.lower() in ORIGINAL_SUFFIXES]
    pictures = [path for path in images if path not in headers and path not in originals]
    unnamed = [path for path in pictures if not named[path]]
    cubes = [path for path in headers if not (named[path] or is_classification(path))]
    # Two or more TIFFs are bands in their own right, and the cube was made from them.
    if cubes and sum(path.suffix.lower() in (".tif", ".tiff") for path in unnamed) < 2:
        return cubes, "beside the ENVI cube, as previews or references"
    if originals and not unnamed:
        developed = [path for path in originals if path.suffix.lower() not in RAW_SUFFIXES]
        return developed or originals, "beside the camera's own files"
    return pictures or headers, "as of another kind than the bands"
