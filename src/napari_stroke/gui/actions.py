"""Every action of the widget. Its buttons, tooltips and keys all come from this table."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from napari_stroke.gui.canvas.tools.last_word import Brush, Eraser, VerdictTool, resize_brush
from napari_stroke.gui.canvas.tools.rim_tool import RimTool
from napari_stroke.gui.canvas.tools.tool import Tool
from napari_stroke.gui.photographs import commands as photographs
from napari_stroke.gui.plate import tools as plate
from napari_stroke.gui.state import area_commands, closing, commands, opening
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.text import commands as text


class Action(NamedTuple):
    """What a button does to its subject: a `Session`, or the `Workspace` if it serves any scan."""

    name: str
    tip: str
    keys: str = ""  # in Qt's notation, such as "U Ctrl+Z"; Ctrl is Cmd on macOS
    run: Callable[[Any], object] | None = None  # None if the button's panel does the work
    # Raises a `StrokeError` that says what is missing. The button is then off, and the key says so.
    needs: Callable[[Any], object] = lambda _subject: None
    waits: bool = False  # for the search for the object
    is_on: Callable[[Any], bool] | None = None  # for a button that stays down


def tool_action(
    name: str, tip: str, make: Callable[[Session], Tool], keys: str = "", **more: Any
) -> Action:
    """An action that gives the mouse to a tool. Its button stays down until that is put away."""

    def is_on(session: Session) -> bool:
        return session.tool is not None and session.tool.name == name

    def run(session: Session) -> None:
        tool = make(session)
        tool.name = name
        session.use(None if is_on(session) else tool)

    return Action(name, tip, keys, run, is_on=is_on, **more)


# napari has these keys on Labels and Shapes layers, and keeps them on those of the user's own.
SHARED_KEYS = {
    "Enter",
    "Shift+Enter",
    "Esc",
    "Ctrl+Z",
    "Ctrl+Shift+Z",
    "D",
    "B",
    "E",
    "F",
    "Shift+L",
    "[",
    "]",
}
# These are ours even in a text field, and napari's only while none of our scans is current.
OVERRIDING_KEYS = {"Ctrl+S", "Ctrl+Shift+S", "Ctrl+Y"}

_on_scan = partial(Action, needs=opening.current_session)
_with_object = partial(Action, waits=True)
_on_character = partial(Action, needs=commands.selected_character)
_on_strokes = partial(tool_action, needs=area_commands.needs_strokes)
_on_suggestions = partial(Action, needs=commands.suggestions)
_on_stroke = partial(Action, needs=commands.in_hand)
_on_node = partial(Action, needs=commands.selected_nodes)

# Files and scans
OPEN = Action("Open…", "Open a scan or a document", run=opening.ask_and_open)
SAVE = _on_scan("Save", "Save the document", "Ctrl+S", opening.save)
SAVE_AS = _on_scan("Save as…", "Save it under another name", "Ctrl+Shift+S", opening.save_as)
CLOSE = _on_scan("Close", "Close this scan, with its layers", run=closing.close_scan)
OPEN_BESIDE = Action("Open its document", "Go on with the work that was saved beside this scan")
START = Action("Start", "Click nodes on the scan")
RESTORE = Action("Restore", "Fit strokes to the nodes")
CANCEL = Action("Cancel", "Stop, and keep what there was before")
RECOVER = Action("Recover", "Open that work again")
LATER = Action("Later", "Keep it, and offer it again at the next start")
DISCARD = Action("Discard", "Delete that work")

# Clicking and drawing
CLICK = Action(
    "Click",
    "Click nodes along each stroke. A drag moves the view",
    run=partial(commands.set_drawing, draws=False),
    is_on=lambda session: not (session.draws or session.tool),
)
DRAW = Action(
    "Draw",
    "Drag along each stroke. Space or the middle button moves the view",
    "D",
    lambda session: commands.set_drawing(session, draws=bool(session.tool) or not session.draws),
    is_on=lambda session: session.draws and not session.tool,
)
END_STROKE = Action(
    "End stroke",
    "The next click begins another stroke of this character",
    "W Enter",
    commands.end_stroke,
)
END_CHARACTER = Action(
    "End character", "The next click begins a new one", "Q Shift+Enter Esc", commands.end_character
)
UNDO = Action("Undo", "Take back the last change", "U Ctrl+Z", commands.undo, commands.needs_undo)
REDO = Action(
    "Redo",
    "Do again what Undo took back",
    "Shift+U Ctrl+Shift+Z Ctrl+Y",
    commands.redo,
    commands.step_to_redo,
)
BARE_INK = Action("Bare ink", "Hide everything but the scan", "H")
FACSIMILE = Action("Facsimile", "Show the strokes black on white", "Shift+H")
INK_SHAPE = Action(
    "Ink's edge",
    "Outline the ink's own edge, with your touch-ups, and not the round pen",
    "Shift+I",
    area_commands.toggle_shape,
    is_on=lambda session: session.shape == "ink",
)
LETTERS = Action("Letters", "Show each character's letter above it", "Shift+L")

# The last word
BRUSH = _on_strokes("Brush", "Add to the character's ink shape", Brush, "B")
ERASER = _on_strokes("Eraser", "Take from the character's ink shape", Eraser, "E")
SMALLER_BRUSH = Action("Smaller", "A finer brush or eraser", "[", partial(resize_brush, steps=-1))
LARGER_BRUSH = Action("Larger", "A broader brush or eraser", "]", partial(resize_brush, steps=1))
CLEAR_TOUCH_UPS = Action(
    "Clear",
    "Remove all the selected character's touch-ups",
    run=area_commands.clear_touch_ups,
    needs=area_commands.needs_touch_ups,
)
SEEN = _on_strokes("Seen", "You see ink there", partial(VerdictTool, verdict="seen"))
FAINT = _on_strokes("Faint", "You see a trace there", partial(VerdictTool, verdict="faint"))
INFERRED = _on_strokes("Inferred", "You see no ink there", partial(VerdictTool, verdict="inferred"))
TAKE_BACK = _on_strokes("Take back", "As it was measured", partial(VerdictTool, verdict=None))

# Characters
TYPE_LETTER = _on_character("Type letter", "Type the character's letter, then press Enter", ";")
REVIEW = Action("Review", "Go to the next flagged or suggested one", "N", commands.review_next)
ACCEPT = _on_character("Accept", "The selected character is good", "G", commands.accept)
REJECT = _on_character("Reject", "Keep it, but out of every export", "Shift+X", commands.reject)
FIND_SIMILAR = _on_character("Find similar", "Rank the others by likeness in shape", "Shift+F")

# The selected node
PIN = _on_node("Pin", "Hold the stroke exactly on the node, or free it", "K", commands.toggle_pin)
DELETE_NODE = _on_node("Delete node", "As the Delete key does", run=commands.delete_nodes)
SPLIT = _on_node("Split here", "Cut the stroke in two here", "Shift+K", commands.split_stroke)
NARROWER = _on_node("Narrower", "Hold the stroke narrower at the node", ",", commands.narrow)
WIDER = _on_node("Wider", "Hold the stroke wider at the node", ".", commands.widen)
FREE_WIDTH = _on_node("Free width", "Let the ink decide the width again", run=commands.resize_nodes)

# The stroke in hand
REVERSE = _on_stroke("Reverse", "Turn the pen's direction", "Shift+R", commands.reverse_stroke)
JOIN = _on_stroke("Join to…", "Join it to the stroke you click next", "J", commands.join_strokes)
MOVE = _on_stroke("Move to…", "Move it to the character you click", "Shift+M", commands.move_stroke)
DELETE_STROKE = _on_stroke(
    "Delete stroke", "Delete all of it", "Shift+Del Shift+Backspace", commands.delete_stroke
)
REFIT = _on_character("Refit", "Fit again the stroke in hand, or else the selected character")
REFIT_ALL = Action("Refit all", "Fit every stroke of the document again, with the present settings")

# The object
ADD_TO_OBJECT = tool_action(
    "Add to it…",
    "Click a part that was left out, or drag round it",
    partial(RimTool, adds=True),
    waits=True,
)
TAKE_FROM_OBJECT = tool_action(
    "Take from it…",
    "Click a shadow, ruler or hole, or drag round it",
    partial(RimTool, adds=False),
    waits=True,
)
DROP_OBJECT = Action(
    "Drop the rim",
    "Count the whole scan as surface",
    "",
    area_commands.drop_object,
    area_commands.needs_rim,
)
RESET_OBJECT = Action(
    "Reset",
    "Go back to the rim that was found",
    "",
    area_commands.reset_object,
    area_commands.needs_corrections,
)
REFIT_AT_RIM = Action("Refit at the rim", "Fit again the strokes where the rim has changed")

# Suggestions
SUGGEST = _with_object("Suggest in view", "Find strokes here. Your own teach it the ink", "Shift+S")
SUGGEST_IN_BOX = _with_object("In a region…", "Find strokes in a box that you drag")
SUGGEST_ALL = _with_object("Suggest all", "Find the strokes on the whole object")
ACCEPT_ALL = _on_suggestions("Accept all", "Accept those left", "Shift+G", commands.accept_all)
REJECT_ALL = _on_suggestions("Reject all", "Reject those left", "Shift+D", commands.reject_all)
REUSE = _on_character(
    "Reuse this letter…", "Copy it onto the example you click next", "Shift+C", waits=True
)

# The text
_in_line = partial(Action, needs=text.read_character)
UNCERTAIN = _in_line("Uncertain", "Dot the selected letters as doubtful, or undot them", "?")
RESTORED_TEXT = Action("[abc]", "Add restored text, which has no ink, at the cursor")
GAP = Action("[- - -]", "Add a gap at the cursor. For three lost letters, type [...]")
SELECT_INK = Action("Select…", "Drag through ink to select its text")
DRAW_LINE = Action("Draw a line…", "Drag through the characters that make one line")
FORGET_LINES = Action(
    "Find again", "Drop your corrections of lines", "", text.forget_lines, text.needs_corrections
)
READ_EARLIER = _in_line("Read earlier", "Move the character in its line", run=text.read_earlier)
READ_LATER = _in_line("Read later", "Move the character in its line", run=text.read_later)
LINE_EARLIER = _in_line("Line earlier", "Read it before the line before", run=text.line_earlier)
LINE_LATER = _in_line("Line later", "Read it after the next line", run=text.line_later)
LOST_BEFORE = _in_line("Lost line before", "Add a line that has no ink", run=text.lost_before)
LOST_AFTER = _in_line("Lost line after", "Add a line that has no ink", run=text.lost_after)

# The plate
SET_SCALE = tool_action(
    "Set scale…", "Click two marks on the ruler, and type their distance", plate.ScaleTool
)
SET_UPRIGHT = tool_action("Set upright…", "Drag along a line of writing", plate.UprightTool)
QUARTER_TURN = Action("Turn 90°", "Turn the scan a quarter anticlockwise")
DRAW_CRACK = tool_action(
    "Crack…", "Click or drag along a crack. It prints as a fine line", plate.DamageTool.of("crack")
)
DRAW_JOIN = tool_action(
    "Join…",
    "Click or drag along the join of two pieces. It prints dashed",
    plate.DamageTool.of("join"),
)
DRAW_LOST = tool_action(
    "Loss…", "Click or drag round lost surface. It prints hatched", plate.DamageTool.of("lost")
)
DRAW_STAIN = tool_action(
    "Stain…", "Click or drag round a stain. It prints stippled", plate.DamageTool.of("stain")
)
TAKE_IN_SHAPES = Action("Take in shapes", "From your own Shapes layer: those selected, or all")
DELETE_DAMAGE = tool_action(
    "Delete damage…", "Click the line or area to delete", plate.DeleteDamageTool
)
RED_INK = tool_action(
    "Red or black…", "Click a character whose ink has been mistaken", plate.RedInkTool
)
PLATE_BESIDE = Action("Show the plate", "Beside the scan. The Export tab writes it")

# Other photographs
ADD_PHOTOGRAPH = _with_object(
    "Add a photograph…", "Lay another image of this object, or a cube, under the strokes"
)
PLACE_PHOTOGRAPH = Action(
    photographs.PLACING,
    "Click the same spots on the scan and on a drawing, or on the photograph that is on view",
    is_on=lambda session: session.tool is not None and session.tool.name == photographs.PLACING,
)
FLIP = Action("Flip", "Show the next photograph", "F", needs=photographs.needs_photographs)
REFINE_PHOTOGRAPH = Action("Refine", "Register it by the object's marks, from where it lies now")
REMOVE_PHOTOGRAPH = Action("Remove", "Take it out of the document. Its file stays")
REGISTER_BANDS = _with_object("Register bands", "Move the other bands onto the one that is on view")

# Bands and exports
RANK_BANDS = Action("Rank", "Measure how well each band shows the strokes so far")
GO_TO_BEST = Action("Go to best", "Show the band with the clearest ink")
ENHANCE = Action("Enhance", "Show the mix of the ticked bands that best tells ink from ground")
OTHER_DOCUMENTS = Action("Other inscriptions…", "Choose saved documents to set beside this one")
EXPORT = Action("Export…", "Choose a file name")

ALL = [action for action in list(globals().values()) if isinstance(action, Action)]
BY_KEY = {key: action for action in ALL for key in action.keys.split()}
