import csv

import numpy as np
import pytest
from PIL import Image

from napari_stroke import export
from napari_stroke.model import ScanInfo
from napari_stroke.model.plate.edits import set_rotation
from napari_stroke.render.upright import (
    levelling_rotation,
    stored_points,
    upright_points,
    upright_shape,
)
from tests.drawn import bar, document_of

ENDS = [(30, 40), (80, 160)]


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_drag_either_way_levels_the_line_and_the_grid_holds_the_scan(orientation):
    scan = ScanInfo(shape=(120, 200), orientation=orientation, rotation=7)
    rotation = levelling_rotation(scan, ENDS)
    assert levelling_rotation(scan, ENDS[::-1]) == pytest.approx(rotation)
    assert abs(levelling_rotation(scan, ENDS, column=True) - rotation) == pytest.approx(90)
    scan = ScanInfo(shape=(120, 200), orientation=orientation, rotation=rotation)
    ends = upright_points(ENDS, scan)
    assert np.abs(ends[1] - ends[0]) == pytest.approx([0, 130], abs=1e-9)
    np.testing.assert_allclose(stored_points(ends, scan), ENDS)
    corners = upright_points(np.array([(0, 0), (120, 0), (0, 200), (120, 200)]) - 0.5, scan) + 0.5
    np.testing.assert_allclose(
        [corners.min(0), corners.max(0)], [(0, 0), upright_shape(scan)], 0, 0.5
    )


def test_drawings_crops_and_slant_follow_but_label_images_do_not(tmp_path):
    stored = document_of([bar(*ENDS)])
    document = set_rotation(stored, levelling_rotation(stored.scan, ENDS, column=True))
    scan = np.where(stored.labels(), 20, 200).astype(np.uint8)

    def picture(path):
        with Image.open(path) as image:
            return np.asarray(image.convert("L"))

    export(document, tmp_path / "a.png", "mask")
    np.testing.assert_array_equal(picture(tmp_path / "a.png") > 0, stored.labels() > 0)
    export(document, tmp_path / "a.csv")
    row = next(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert float(row["slant_deg"]) == pytest.approx(0, abs=0.01)

    export(document, tmp_path / "b.png", "side-by-side", scan=scan)
    export(document, tmp_path / "crops", "crops", scan=scan)
    both, width = picture(tmp_path / "b.png"), upright_shape(document.scan)[1]
    crops = [picture(path) for path in sorted(tmp_path.glob("crops/*/*.png"))]
    for pair in (both[:, :width], both[:, -width:]), crops:
        first, second = (np.argwhere(each < 110) for each in pair)
        assert np.ptp(first, axis=0) == pytest.approx([137, 7], abs=1.5)
        assert first.mean(axis=0) == pytest.approx(second.mean(axis=0), abs=0.5)
