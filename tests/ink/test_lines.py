import numpy as np
import pytest

from napari_stroke.ink.lines import line_strength
from napari_stroke.model import Window
from napari_stroke.progress import finish, stage
from napari_stroke.scan import planes
from napari_stroke.scan.scan import as_scan
from tests import synthetic


def strength(paths, radius=3):
    image = synthetic.draw((81, 81), paths, radius, ink=0, ground=1).astype("f4")
    return line_strength(image, 3)[40, 40]


@pytest.mark.parametrize("degrees", range(0, 180, 25))
def test_a_line_is_strong_in_every_direction(degrees):
    assert strength([synthetic.arc((40, 40), 39, degrees, degrees + 180, 2)]) > 0.7


def test_a_speck_and_a_blot_are_weak_and_an_edge_is_nothing():
    assert strength([[(40, 40)]]) < 0.15
    assert strength([[(40, 40)]], radius=15) < 0.01
    edge = (np.indices((60, 60))[1] > 30).astype("f4")
    assert line_strength(edge, 3).max() < 1e-5


def test_reading_in_strips_gives_the_block_means_of_the_mix(monkeypatch):
    monkeypatch.setattr(planes, "VALUES_AT_ONCE", 200)
    bands = np.random.default_rng(0).random((2, 20, 30))
    source = planes.Source(as_scan(bands))
    (read,) = source.read(Window(1, 2, 20, 16), 3, np.array([[1.0, -2.0]]))
    mixed = (bands[0] - 2 * bands[1])[1:19, 2:14]
    assert read == pytest.approx(mixed.reshape(6, 3, 4, 3).mean(axis=(1, 3)), abs=1e-5)


def test_stages_pass_on_progress_results_and_cancelling():
    closed = []

    def work():
        try:
            yield 0.5
            return "done"
        finally:
            closed.append(True)

    shares = []
    assert finish(stage(work(), 0.2, 0.4), shares.append) == "done"
    assert shares == pytest.approx([0.3])
    inner = work()
    cancelled = stage(inner, 0, 1)
    next(cancelled)
    cancelled.close()
    assert len(closed) == 2
