from napari_stroke.model import Document, Node, ScanInfo, edits
from napari_stroke.model.undo import Selection, Step, UndoStack

EMPTY = Document(ScanInfo(shape=(9, 9)))
ONE = edits.add_stroke(EMPTY, [Node(1, 1)])
TWO = edits.add_stroke(ONE, [Node(2, 2)], 1)


def test_undo_and_redo_walk_the_steps_and_stop_at_the_ends():
    history = UndoStack(Step(EMPTY)).push(Step(ONE)).push(Step(TWO))
    assert history.undo().present.document.characters == ONE.characters
    assert history.undo().undo().undo().present.document.characters == ()
    assert history.undo().undo().redo().redo().redo().present.document == TWO
    assert history.undo().push(Step(EMPTY)).future == ()
    assert history.undo().amend(Step(ONE)).future == (Step(TWO),)


def test_an_undone_id_is_not_handed_out_again():
    document = UndoStack(Step(EMPTY)).push(Step(ONE)).undo().present.document
    assert edits.add_stroke(document, [Node(3, 3)]).strokes[0].id == 2


def test_a_selection_shrinks_to_what_the_document_holds():
    selection = Selection(1, 2, (0, 5), drawing=True)
    assert selection.within(TWO) == Selection(1, 2, (0,), drawing=True)
    assert selection.within(ONE) == Selection(1, drawing=True)
    assert selection.within(EMPTY) == Selection()
