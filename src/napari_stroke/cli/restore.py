"""The restore command."""

from napari_stroke.cli import options
from napari_stroke.cli.console import summary
from napari_stroke.io.reading import one_line


def restore_command(
    image: options.ImageArgument,
    nodes: options.NodesArgument,
    out: options.OutOption,
    method: options.MethodOption = options.MethodName.adaptive,
    trace: options.TraceOption = False,
    bands: options.BandsOption = None,
    pixel_size: options.PixelSizeOption = None,
    encoding: options.EncodingOption = None,
    write_object: options.ObjectOption = False,
    shape: options.ShapeOption = options.ShapeName.pen,
) -> None:
    """Restore the strokes of one scan.

    For NAME.ext it writes NAME.labels.tif, NAME.evidence.tif and NAME.strokes.json.
    """
    from napari_stroke.cli.one_scan import Choices, read_inputs, restore_with_progress
    from napari_stroke.fit.edge import in_shape
    from napari_stroke.io.exports.outputs import write_outputs

    choices = Choices(method.value, trace, bands, pixel_size, encoding, write_object, shape.value)
    scan, document = read_inputs(image, nodes, choices)
    document = in_shape(scan, restore_with_progress(scan, document), shape.value)
    paths = write_outputs(document, out, [nodes], object_too=write_object, shape=shape.value)
    print(f"Restored {summary(document)}.")
    for path in paths:
        print(one_line(str(path)))
