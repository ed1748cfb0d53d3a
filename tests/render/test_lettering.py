import numpy as np
import pytest

from napari_stroke.render import lettering
from napari_stroke.render.lettering import text_path


def heights_left_to_right(text):
    rings = sorted(text_path(text, 0, 0, 100).to_polygons(), key=lambda ring: ring[:, 0].min())
    return [round(np.ptp(ring[:, 1])) for ring in rings]


def test_hebrew_runs_from_right_to_left_and_greek_does_not():
    lamed, yod, iota, lambda_ = (heights_left_to_right(sign)[0] for sign in "ליιλ")
    assert heights_left_to_right("לי") == [yod, lamed] != [lamed, yod]
    assert heights_left_to_right("λι") == [lambda_, iota] != [iota, lambda_]


@pytest.mark.parametrize("sign", "אךᾧϡʾḥš·")
def test_the_usual_signs_need_no_installed_font(sign):
    assert lettering._family_with(sign) == "DejaVu Sans"


def test_a_sign_without_a_font_is_spelled_out(monkeypatch):
    monkeypatch.setattr(lettering.fontManager, "ttflist", lettering.fontManager.ttflist[:0])
    monkeypatch.setattr(lettering, "_family_with", lettering._family_with.__wrapped__)
    assert lettering._family_with("𐤀") is None
    assert lettering._spelled_out("𐤀") == "alf"
    assert lettering._spelled_out("\x1b") == "U+001B"


def test_text_is_aligned_and_shrunk_to_fit():
    box = text_path("$a long name$", 500, 0, 100, align=0.5, widest=200).get_extents()
    assert (box.x0, box.x1) == pytest.approx((400, 600), abs=1)
