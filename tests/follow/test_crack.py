import numpy as np
import shapely

from napari_stroke.follow.crack import follow_crack, follow_drag
from napari_stroke.scan.scan import as_scan
from tests import synthetic
from tests.drawn import bar, document_of

CRACK = np.array([(60, 10), (40, 50), (48, 90), (30, 130), (60, 190)], float)


def test_a_crack_is_followed_and_not_the_writing_beside_it():
    document = document_of([bar((62, 25), (62, 175), 3)])
    image = synthetic.draw((120, 200), [CRACK], 1, noise=5, blur=0.7)
    scan = as_scan(np.where(document.labels(), image.min(), image))
    unsteady = CRACK + np.array([(0, 0), (4, 0), (-4, 0), (4, 0), (0, 0)])
    for course in (
        follow_crack(scan, document, CRACK[0], CRACK[-1]),
        follow_drag(scan, document, unsteady, 1),
    ):
        assert shapely.LineString(course).hausdorff_distance(shapely.LineString(CRACK)) < 2.5
        np.testing.assert_allclose(course[[0, -1]], CRACK[[0, -1]])
