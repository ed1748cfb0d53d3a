"""What the buttons do to the ink's shape and to the object. Each edit is one undo step."""

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.commands import selected_character
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Area, object_edits
from napari_stroke.model.shapes import edits as shape_edits


def add_missed_ink(session: Session, piece: Area) -> None:
    character = selected_character(session)
    session.show_shape("ink")
    session.commit(shape_edits.brush(session.document, character.id, piece), "Add missed ink")
    session.say(
        f"That ink is now part of character {character.id}. To begin another character there "
        "instead, press U and Shift+click."
    )


def toggle_shape(session: Session) -> None:
    session.show_shape("pen" if session.shape == "ink" else "ink")


def clear_touch_ups(session: Session) -> None:
    document = shape_edits.clear_touch_ups(session.document, selected_character(session).id)
    session.commit(document, "Clear touch-ups")


def needs_touch_ups(session: Session) -> None:
    if not any(s.brushed or s.erased for s in selected_character(session).strokes):
        raise StrokeError("This character has no touch-ups.")


def needs_strokes(session: Session) -> None:
    if not session.document.characters:
        raise StrokeError("There is no stroke yet. Click or draw one first.")


def drop_object(session: Session) -> None:
    session.commit(object_edits.drop_object(session.document), "Drop the object")


def reset_object(session: Session) -> None:
    session.commit(object_edits.reset_object(session.document), "Reset the object")


def needs_rim(session: Session) -> None:
    if session.document.rim is None:
        raise StrokeError("There is no rim.")


def needs_corrections(session: Session) -> None:
    if not (session.document.object.corrections or session.document.object.dropped):
        raise StrokeError("The object is as it was found.")
