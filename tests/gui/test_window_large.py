"""The layers of a large document, which catch up when the user pauses."""

import numpy as np
import pytest

from napari_stroke.gui.canvas import drawer
from tests.gui.hands import ARCH, BAR, BROKEN, CONTROL, STEM


@pytest.fixture
def hands(started, monkeypatch):
    """Two strokes, which count as many. No pause is long enough."""
    started.draw(BAR)
    started.draw(BROKEN)
    monkeypatch.setattr(drawer, "MANY", 0)
    monkeypatch.setattr(drawer, "_PAUSE", 10**6)
    yield started
    started.editor.overlays.catch_up()


def outlined(hands):
    return set(hands.layer("outlines").features["stroke"])


def is_shown_in_hand(hands, position):
    return any(np.hypot(*(x - position).T).min() < 8 for x in hands.layer("outline in hand").data)


def test_a_new_outline_is_always_on_view_and_reaches_its_layer_in_a_pause(hands, monkeypatch):
    hands.draw(STEM[::-1])
    hands.click(ARCH[0])
    assert outlined(hands) == {1, 2}
    assert is_shown_in_hand(hands, STEM[1])
    monkeypatch.setattr(drawer, "_PAUSE", 1)
    hands.press("Q")
    hands.wait_until(lambda: 4 in set(hands.layer("nodes").features["stroke"]))
    assert outlined(hands) == {1, 2, 3, 4}
    assert not is_shown_in_hand(hands, STEM[1])
    np.testing.assert_array_equal(hands.layer("labels").data, hands.document.labels())


def test_a_layer_that_is_shown_or_selected_is_up_to_date_at_once(hands):
    hands.draw(STEM[::-1])
    hands.viewer.layers.selection.active = hands.layer("outlines")
    assert outlined(hands) == {1, 2, 3}
    hands.layer("labels").visible = True
    np.testing.assert_array_equal(hands.layer("labels").data, hands.document.labels())
    hands.layer("labels").visible = False


def test_an_outline_that_is_no_longer_true_goes_at_once(hands):
    hands.click(BAR[0], modifiers=CONTROL)
    assert outlined(hands) == {1, 2}
    hands.drag(BAR[0], (50, 50), (50, 60))
    assert outlined(hands) == {2}
    hands.press("Q")
    assert is_shown_in_hand(hands, BAR[2])
    hands.click(BROKEN[0], modifiers=CONTROL)
    hands.press("Shift+Del")
    assert not outlined(hands)
    assert not is_shown_in_hand(hands, BROKEN[0])


def test_only_a_few_outlines_wait(hands, monkeypatch):
    monkeypatch.setattr("napari_stroke.gui.canvas.layers.outlines._MOST_WAITING", 1)
    hands.draw(STEM[::-1])
    hands.draw(ARCH[::10])
    assert outlined(hands) == {1, 2, 3, 4}
