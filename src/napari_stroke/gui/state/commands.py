"""What the clicks, keys and buttons do to a session. Each is one undo step."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np
import shapely

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.tools.tool import AskForPoint
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.text.order import onwards
from napari_stroke.limits import MAX_NODES_PER_STROKE, MAX_RADIUS
from napari_stroke.model import Character, Document, Floats, Node, Status, Stroke, Window, edits
from napari_stroke.model.undo import Selection

REACH = 8  # pixels of the screen by which a click may miss
_WIDER = 1.12  # at each press


def stroke_at(
    session: Session, row: float, column: float, *, rejected_too: bool = False
) -> Stroke | None:
    """The stroke under a click; of several, the one whose middle is nearest.

    Clicks pass through rejected characters, since the next thing is to draw that letter anew.
    """
    document, reach = session.document, REACH / 2 * session.camera.screen_pixel
    near = [*document.nearby.drawn_in(Window.around([(row, column)], reach)), *document.unfitted]
    if rejected_too:
        near += [s for c in document.characters if c.status == "rejected" for s in c.strokes]
    best, least = None, np.inf
    for stroke in [*near, session.stroke] if session.stroke else near:
        if not (stroke.nodes and stroke.window.grown(ceil(reach) + 1).covers((row, column))):
            continue
        discs = stroke.discs(1)
        distances = np.hypot(discs[:, 0] - row, discs[:, 1] - column)
        if (distances <= discs[:, 2] + reach).any() and distances.min() < least:
            is_kept = document.character_of(stroke.id).status != "rejected"
            if is_kept or rejected_too or stroke is session.stroke:
                best, least = stroke, distances.min()
    return best


def pick(session: Session, stroke: Stroke, row: float, column: float) -> None:
    """Take a stroke in hand, with its node nearest to the click selected."""
    nearest = int(np.argmin(np.hypot(*(stroke.points - (row, column)).T)))
    session.select(Selection(stroke_id=stroke.id, node_indices=(nearest,)))


def add_nodes(session: Session, nodes: Sequence[Node], *, gesture: object = None) -> None:
    """Go on with the stroke in hand, or begin a new one."""
    document, selection, stroke = session.document, session.selection, session.stroke
    session.check_on_scan([(node.row, node.column) for node in nodes])
    if stroke is None:
        character_id = selection.character_id if selection.drawing else None
        selection = Selection(None, document.next_stroke_id, (len(nodes) - 1,), drawing=True)
        document = edits.add_stroke(document, nodes, character_id)
    else:
        document = edits.set_nodes(document, stroke.id, (*stroke.nodes, *nodes))
        selection = replace(selection, node_indices=(len(stroke.nodes) + len(nodes) - 1,))
    session.commit(document, "Add node", selection, gesture=gesture)
    _mind_the_rim(session, nodes)


def draw_stroke(session: Session, path: Floats) -> None:
    """Add a stroke along a dragged path, and put it down. Its fit brings nodes that lie on the ink.

    Until then it has rough ones, so that the next key or drag need not wait.
    """
    on_scan = ((path >= 0) & (path <= np.subtract(session.scan.shape, 1))).all(axis=1)
    if not on_scan.any():
        raise StrokeError("That is off the image. Draw on the scan.")
    pixel, line = (
        session.camera.screen_pixel,
        shapely.LineString([*path[on_scan], path[on_scan][-1]]),
    )
    rough = shapely.get_coordinates(line.simplify(2 * pixel, preserve_topology=False))
    nodes = tuple(
        Node(*point) for point in rough[:: len(rough) // MAX_NODES_PER_STROKE + 1].tolist()
    )
    selection = session.selection
    character_id = selection.character_id if selection.drawing else None
    document = edits.add_stroke(session.document, nodes, character_id)
    session.drags[nodes] = path, pixel
    character = document.character_of(session.document.next_stroke_id)
    session.commit(document, "Draw stroke", Selection(character.id, drawing=True))
    _mind_the_rim(session, nodes)


def set_drawing(session: Session, *, draws: bool) -> None:
    session.draws = draws
    session.use(None)


def paste_nodes(session: Session, nodes: Sequence[Node], *, gesture: object = None) -> None:
    """Make a new character of copied nodes, all selected so that they can be dragged off."""
    document = session.document
    session.check_on_scan([(node.row, node.column) for node in nodes])
    selection = Selection(None, document.next_stroke_id, tuple(range(len(nodes))))
    session.commit(edits.add_stroke(document, nodes), "Paste nodes", selection, gesture=gesture)


def insert_node(session: Session, index: int, node: Node) -> None:
    session.check_on_scan((node.row, node.column))
    document = edits.insert_node(session.document, in_hand(session).id, index, node)
    session.commit(document, "Insert node", replace(session.selection, node_indices=(index,)))
    _mind_the_rim(session, [node])


def _mind_the_rim(session: Session, nodes: Sequence[Node]) -> None:
    rim = session.document.rim
    if rim and not rim.covers([(node.row, node.column) for node in nodes]).all():
        session.say(
            "That is off the object, so the stroke is inferred there. If the green rim is wrong, "
            "correct it under Edit > Object."
        )


def after_deletion(document: Document, selection: Selection) -> Selection:
    """While a stroke is being drawn, Delete goes on to take back its last node."""
    selection = replace(selection, node_indices=()).within(document)
    if selection.drawing and selection.stroke_id is not None:
        last = len(document.stroke(selection.stroke_id).nodes) - 1
        return replace(selection, node_indices=(last,))
    return selection


def end_stroke(session: Session) -> None:
    """Put the stroke down. The next click begins another stroke of the same character."""
    if session.stroke:
        session.select(Selection(session.selection.character_id, drawing=True))


def end_character(session: Session) -> None:
    """The next click begins a new character. This one stays selected, to be given its letter."""
    is_open = session.stroke or session.selection.drawing
    session.select(Selection(session.selection.character_id if is_open else None))


def needs_undo(session: Session) -> None:
    if not session.tool:  # which may hold a click of its own
        step_to_undo(session)


def step_to_undo(session: Session) -> str:
    if not session.undo_stack.past:
        raise StrokeError("There is nothing to undo.")
    return session.undo_stack.present.label


def step_to_redo(session: Session) -> str:
    if not session.undo_stack.future:
        raise StrokeError("There is nothing to redo.")
    return session.undo_stack.future[0].label


def undo(session: Session) -> None:
    """Say what was undone, since it may be out of view or no stroke at all."""
    if session.tool and session.tool.take_back():
        return
    session.say(f"Undone: {step_to_undo(session)}.")
    session.undo()


def redo(session: Session) -> None:
    session.say(f"Redone: {step_to_redo(session)}.")
    session.redo()


def toggle_pin(session: Session) -> None:
    stroke, indices = selected_nodes(session)
    pinned = not all(stroke.nodes[index].pinned for index in indices)
    document = edits.change_nodes(session.document, stroke.id, indices, pinned=pinned)
    session.commit(document, "Pin node" if pinned else "Unpin node")


def resize_nodes(session: Session, factor: float | None = None) -> None:
    """Hold the radius at the selected nodes at `factor` times what it is, or free it with None."""
    stroke, indices = selected_nodes(session)
    document = session.document
    for index in indices:
        radius = None
        if factor:
            radius = float(np.clip(factor * _radius_at(session, stroke, index), 0.5, MAX_RADIUS))
        document = edits.change_nodes(document, stroke.id, [index], radius=radius)
    session.commit(document, "Resize node" if factor else "Free the width")


narrow = partial(resize_nodes, factor=1 / _WIDER)
widen = partial(resize_nodes, factor=_WIDER)


def delete_nodes(session: Session) -> None:
    stroke, indices = selected_nodes(session)
    document = edits.delete_nodes(session.document, stroke.id, indices)
    session.commit(document, "Delete node", after_deletion(document, session.selection))


def delete_stroke(session: Session) -> None:
    session.commit(edits.delete_strokes(session.document, [in_hand(session).id]), "Delete stroke")


def reverse_stroke(session: Session) -> None:
    stroke = in_hand(session)
    indices = tuple(len(stroke.nodes) - 1 - index for index in session.selection.node_indices)
    selection = replace(session.selection, node_indices=indices)
    session.commit(edits.reverse_stroke(session.document, stroke.id), "Reverse stroke", selection)
    session.say(f"Stroke {stroke.id} now runs the other way.")


def split_stroke(session: Session) -> None:
    stroke, indices = selected_nodes(session)
    session.commit(edits.split_stroke(session.document, stroke.id, indices[0]), "Split stroke")


def join_strokes(session: Session) -> None:
    def join(stroke: Stroke, other: Stroke | None) -> None:
        if other is None:
            raise StrokeError("There is no stroke there. Press Join again, and click on one.")
        document = edits.join_strokes(session.document, stroke.id, other.id)
        session.commit(document, "Join strokes", Selection(stroke_id=stroke.id))

    _with_another(session, "Click the stroke to join this one to.", join)


def move_stroke(session: Session) -> None:
    def move(stroke: Stroke, other: Stroke | None) -> None:
        character_id = session.document.character_of(other.id).id if other else None
        document = edits.move_stroke(session.document, stroke.id, character_id)
        session.commit(document, "Move stroke")
        session.say(f"Stroke {stroke.id} is in character {session.selection.character_id}.")

    prompt = "Click the character that this stroke belongs to, or bare ground for one of its own."
    _with_another(session, prompt, move)


def go_to(session: Session, character_id: int) -> None:
    session.camera.look_at(session.document.character(character_id))
    session.select(Selection(character_id))


def needs_review(character: Character) -> bool:
    return character.flagged or character.status == "unreviewed"


def review_next(session: Session) -> None:
    """Go to the next character that is flagged or suggested, starting again after the last."""
    ahead = onwards(session.document, session.selection.character_id)
    waiting = [character.id for character in ahead if needs_review(character)]
    if not waiting:
        session.say("Nothing is left to review.")
        return
    go_to(session, waiting[0])


def _review(session: Session, status: Status, label: str) -> None:
    """Accept or reject the selected character; if it was waiting for that, go on to the next."""
    character = selected_character(session)
    document = edits.set_status(session.document, [character.id], status)
    session.commit(document, label, Selection(character.id))
    if needs_review(character):
        review_next(session)


def _review_all(session: Session, status: Status, label: str) -> None:
    ids = suggestions(session)
    session.commit(edits.set_status(session.document, ids, status), label)
    session.say(f"Suggestions {status}: {len(ids):,}.")


accept = partial(_review, status="accepted", label="Accept")
reject = partial(_review, status="rejected", label="Reject")
accept_all = partial(_review_all, status="accepted", label="Accept all")
reject_all = partial(_review_all, status="rejected", label="Reject all")


def suggestions(session: Session) -> list[int]:
    if ids := list(session.document.unreviewed):
        return ids
    raise StrokeError("No suggestion is waiting for review.")


def selected_character(session: Session) -> Character:
    if session.character is None:
        raise StrokeError("No character is selected. Click one, or a row of the table.")
    return session.character


def in_hand(session: Session) -> Stroke:
    if session.stroke is None:
        raise StrokeError("No stroke is in hand. Click one first.")
    return session.stroke


def selected_nodes(session: Session) -> tuple[Stroke, tuple[int, ...]]:
    stroke = in_hand(session)
    if not session.selection.node_indices:
        raise StrokeError("No node is selected. Click one first.")
    return stroke, session.selection.node_indices


def _with_another(
    session: Session, prompt: str, action: Callable[[Stroke, Stroke | None], None]
) -> None:
    def answer(row: float, column: float) -> None:
        action(in_hand(session), stroke_at(session, row, column))

    session.use(AskForPoint(session, prompt, answer))


def _radius_at(session: Session, stroke: Stroke, index: int) -> float:
    if radius := stroke.nodes[index].radius:
        return radius
    # A quick hand is ahead of the fit, and then the one before tells the width.
    steps = (session.undo_stack.present, *session.undo_stack.past[:-10:-1])
    fitted = next(
        (s for t in steps for s in t.document.strokes if s.id == stroke.id and s.fit), None
    )
    if fitted is None:
        raise StrokeError("The stroke has no width yet. Wait for its outline, or press Restore.")
    discs = fitted.discs(1)
    return float(discs[np.argmin(np.hypot(*(discs[:, :2] - stroke.points[index]).T)), 2])
