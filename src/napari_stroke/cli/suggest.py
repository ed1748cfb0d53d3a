"""The suggest command."""

from napari_stroke.cli import options
from napari_stroke.cli.console import progress_bar, summary, tell
from napari_stroke.io.reading import one_line


def suggest_command(
    image: options.ImageArgument,
    out: options.OutOption,
    bands: options.BandsOption = None,
    pixel_size: options.PixelSizeOption = None,
    shape: options.ShapeOption = options.ShapeName.pen,
) -> None:
    """Find the strokes of one scan without any nodes, and mark them as unreviewed.

    For NAME.ext it writes NAME.labels.tif, NAME.evidence.tif, NAME.object.tif and
    NAME.strokes.json.
    """
    from napari_stroke.cli.one_scan import noting_register
    from napari_stroke.fit.edge import in_shape
    from napari_stroke.ink.object.finder import with_object
    from napari_stroke.io.exports.outputs import write_outputs
    from napari_stroke.io.scans.scan_file import read_scan
    from napari_stroke.model import Document, Settings
    from napari_stroke.model.edits import add_characters
    from napari_stroke.progress import finish
    from napari_stroke.suggestions.characters import suggest_characters
    from napari_stroke.suggestions.writing import NoWriting

    scan = read_scan(image, pixel_size=pixel_size)
    document = Document(scan.info, settings=Settings(bands=options.chosen_bands(bands, scan)))
    tell(noting_register(scan, document).notes)
    document = with_object(scan, document)
    with progress_bar("Suggesting") as progress:
        try:
            document = add_characters(
                document, finish(suggest_characters(scan, document), progress)
            )
            told = (
                f"Suggested {summary(document)}. All are unreviewed: open the document to review."
            )
        except NoWriting as nothing:
            told = str(nothing)
        document = in_shape(scan, document, shape.value)
        paths = write_outputs(document, out, object_too=True, shape=shape.value)
    print(told)
    for path in paths:
        print(one_line(str(path)))
