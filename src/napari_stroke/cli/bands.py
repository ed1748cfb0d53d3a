"""The bands command."""

from napari_stroke.cli import options
from napari_stroke.io.reading import one_line


def bands_command(
    image: options.ImageArgument,
    nodes: options.NodesArgument,
    encoding: options.EncodingOption = None,
) -> None:
    """Rank a scan's bands by how well they show the ink.

    The measure is Potential Contrast, from 0 to 1, between the strokes and the ground by them.
    """
    from napari_stroke.cli.one_scan import Choices, read_inputs, restore_with_progress
    from napari_stroke.ink.band_ranking import rank_bands, sample_ink

    scan, document = read_inputs(image, nodes, Choices(encoding=encoding))
    document = restore_with_progress(scan, document)
    ranking = rank_bands(scan, sample_ink(scan, document))
    print("rank  band  contrast  name")
    for place, rank in enumerate(ranking, start=1):
        print(f"{place:4}  {rank.band + 1:4}  {rank.contrast:8.3f}  {one_line(rank.name)}")
