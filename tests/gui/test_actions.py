"""The table of actions, against the buttons, napari's keys and the manual."""

import re
from pathlib import Path

import numpy as np
from napari.utils.key_bindings import coerce_keybinding
from qtpy.QtGui import QKeySequence
from qtpy.QtWidgets import QListView

from napari_stroke.gui import actions
from napari_stroke.gui.canvas.tools.tool import Tool
from napari_stroke.gui.controls import Button
from tests.gui.hands import BAR, RIGHT, button_for


def test_the_manual_lists_exactly_the_keys_of_the_table():
    manual = (Path(__file__).parents[2] / "docs" / "keys.md").read_text("utf-8")
    rows = re.findall(r"^\| (.+?) \| (.+?) \|", manual.split("\n## ")[1], re.MULTILINE)[1:]
    listed = {name: keys.split(" or ") for keys, name in rows}
    assert listed == {action.name: action.keys.split() for action in actions.ALL if action.keys}


def test_no_key_has_two_actions_and_only_the_shared_ones_are_naparis():
    from napari._app_model import get_app_model
    from napari.layers import Labels, Points, Shapes
    from napari.utils.shortcuts import default_shortcuts

    assert len(actions.BY_KEY) == sum(len(action.keys.split()) for action in actions.ALL)
    taken = {key for keys in default_shortcuts.values() for key in keys}
    taken |= {key for kind in (Labels, Points, Shapes) for key in kind.class_keymap}
    taken |= {rule.keybinding for rule in get_app_model().keybindings}
    for key in actions.BY_KEY.keys() - actions.SHARED_KEYS - actions.OVERRIDING_KEYS:
        assert coerce_keybinding(key.replace("Del", "Delete")) not in taken


def test_every_action_has_one_button_that_names_its_keys(started):
    found = started.dock.findChildren(Button)
    assert sorted(button.action.name for button in found) == sorted(a.name for a in actions.ALL)
    for button in found:
        for key in map(QKeySequence, button.action.keys.split()):
            assert key.toString(QKeySequence.SequenceFormat.NativeText) in button.toolTip()


def test_a_button_is_off_until_its_need_is_met_and_its_key_says_why(started):
    pin = button_for(actions.PIN, started.dock)
    started.press("K")
    assert not pin.isEnabled()
    assert "No stroke is in hand" in started.message
    started.click(BAR[0])
    assert pin.isEnabled()


def test_the_keys_work_from_the_layer_list(started):
    started.click(*BAR)
    lists = started.window.findChildren(QListView)
    (layer_list,) = (view for view in lists if type(view).__name__ == "QtLayerList")
    layer_list.setFocus()
    started.press("U")
    assert len(started.session.stroke.nodes) == 2


def test_a_tool_gets_the_path_of_a_drag_until_a_right_click(started):
    class Ruler(Tool):
        prompt = "Drag along the scale."

        def takes_drag(self, press):
            return True

        def drag(self, path):
            self.session.sketched.emit([path])

        def drop(self, path):
            ends.append(path[[0, -1]])

    ends, sketches, layer = [], [], started.layer("outline in hand")
    started.session.use(Ruler(started.session))
    assert Ruler.prompt in started.hint
    started.drag(*BAR, on_the_way=lambda: sketches.append(len(layer.data)))
    np.testing.assert_allclose(ends, [BAR[::2]], atol=1)
    assert (sketches[-1], len(layer.data), started.document.characters) == (1, 0, ())
    started.click(BAR[0], button=RIGHT)
    assert started.session.tool is None
