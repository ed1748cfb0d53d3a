"""The line that says what to do next, and the rules for placing nodes."""

from napari_stroke.gui.panels.characters_panel import reasons
from napari_stroke.gui.state.commands import needs_review
from napari_stroke.gui.state.editor import Editor

NODE_RULES = """<b>Click along each stroke in pen order</b> (after Sober and Levin):
<ol style="margin-left: -20px">
<li>where the pen came down, and where it lifted;</li>
<li>where it crosses another stroke;</li>
<li>at the tip of each clear bend;</li>
<li>in each gap where the ink is lost;</li>
<li>halfway along a long stretch.</li>
</ol>"""


def hint_before_start(
    *, has_image: bool, has_nodes: bool, has_bands: bool, has_document: bool
) -> str:
    if not has_image:
        return "Press Open and choose a scan or a document, or try File > Open Sample."
    if has_document:
        return "Open its document to go on with it, or press Start to begin afresh."
    if has_bands:
        return "Under Scan, choose one image or all as its bands. Then press Start."
    if has_nodes:
        return "Press Restore to fit the nodes that you have, or Start to click your own."
    return "Press Start, then click or draw along a stroke."


def hint(editor: Editor, *, is_warm: bool) -> str:
    session, overlays = editor.session, editor.overlays
    selection, stroke, character = session.selection, session.stroke, session.character
    if overlays.hidden:
        return "This is the bare scan. Press H to see your work again."
    if not session.camera.is_face_on:
        return "napari has turned the scan. Press Continue to see its face again."
    if not overlays.takes_clicks:
        return "Press Continue to click nodes or edit strokes."
    if session.tool:
        return f"{session.tool.prompt} Esc stops."
    if not is_warm and not session.jobs.idle:
        return "Working, more slowly while getting ready. You may go on clicking."
    if character and character.status == "rejected":
        return "This character is rejected, and in no export. G accepts it after all."
    if stroke and selection.drawing:
        if len(stroke.nodes) == 1:
            return "Click the next point on the stroke. For a dot, press W."
        return "Click the next point. W ends the stroke, Q the whole character."
    if session.missed and character and not needs_review(character):
        return "The ink marked + is in no stroke. Click it to add it to this character."
    if stroke:
        return "Drag a node, or click to add one. Q puts the stroke down; W adds another to it."
    if selection.drawing and session.draws:
        return "Drag along this character's next stroke, or press Q to end the character."
    if selection.drawing:
        return "Click where this character's next stroke begins, or press Q to end it."
    if character and character.status == "unreviewed":
        return "This is a suggestion. G accepts it, Shift+X rejects it, N goes to the next."
    if character and character.flagged:
        return f"Flagged: {reasons(character)}. G accepts, Shift+X rejects, N goes on."
    if character and not character.letter:
        return "Press ; to type its letter, or begin the next character."
    if session.draws:
        return "Drag along a stroke, and lift. Scroll to zoom; hold Space to move about."
    if session.document.characters:
        return "Click where a new character begins, or on a stroke to edit it."
    return "Click where a stroke begins, or press Draw. Scroll to zoom, and drag to move about."
