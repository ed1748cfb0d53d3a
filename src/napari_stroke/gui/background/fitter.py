"""Restoring strokes in the background, as soon as they lack a fit."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace

from qtpy.QtCore import QObject

from napari_stroke.errors import StrokeError
from napari_stroke.follow.drag import nodes_from_drag
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Document, Floats, Stroke, edits
from napari_stroke.model.checks import check_nodes
from napari_stroke.restoration import restore_strokes
from napari_stroke.scan.scan import Scan

_FEW = 2  # so many strokes are fitted without a progress bar
_LIVE, _MANY = "Fitting", "Restoring"


class Fitter(QObject):
    """Fits every stroke of a session that has no fit, and never one that has, unless asked."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        # Strokes that are being fitted, or that failed or were cancelled, until they are edited.
        self._tried: dict[int, Stroke] = {}
        session.changed.connect(self._fit_what_is_new)
        session.search_ended.connect(self._fit_what_is_new)
        self._fit_what_is_new()

    def restore(self, chosen: Sequence[Stroke]) -> None:
        """Fit these strokes, and any without a fit, with the present settings as one undo step."""
        session, ids = self._session, {stroke.id for stroke in chosen}
        if session.search == "quick":
            session.when_ready(lambda: self.restore(chosen))
            return
        strokes = [s for s in session.document.strokes if s.id in ids or s.fit is None]
        self._tried.update((stroke.id, stroke) for stroke in strokes)
        strokes = self._fittable(strokes)

        def land(fitted: list[Stroke]) -> None:
            session.commit(edits.set_fits(session.document, fitted), "Restore")

        if strokes:
            self._start(_MANY, strokes, land)

    def _fit_what_is_new(self) -> None:
        if self._session.search == "quick":  # the command line too waits only for such a search
            return
        unfitted = self._session.document.unfitted
        waiting = [stroke for stroke in unfitted if self._tried.get(stroke.id) is not stroke]
        label = _LIVE if len(waiting) <= _FEW else _MANY
        # A drag makes edits faster than fits: the next one starts when this one ends.
        if waiting and not self._session.jobs.is_running(label):
            self._tried.update((stroke.id, stroke) for stroke in waiting)
            if strokes := self._fittable(waiting):
                self._start(label, strokes, self._complete)

    def _fittable(self, strokes: list[Stroke]) -> list[Stroke]:
        good, errors = [], []
        for stroke in strokes:
            try:
                check_nodes(stroke, self._session.scan.shape)
            except StrokeError as error:
                errors.append(error)
            else:
                good.append(stroke)
        if errors:
            more = f" {len(errors) - 1} more strokes cannot be restored." if errors[1:] else ""
            self._session.say(f"{errors[0]}{more}", problem=True)
        return good

    def _start(
        self, label: str, strokes: list[Stroke], land: Callable[[list[Stroke]], None]
    ) -> None:
        session = self._session
        scan, document = session.scan, session.document
        sent = {stroke.id: stroke for stroke in strokes}
        drags = {s.id: drag for s in strokes if not s.fit and (drag := session.drags.get(s.nodes))}

        def done(fitted: list[Stroke]) -> None:
            for stroke in fitted:
                if self._tried.get(stroke.id) is sent[stroke.id]:
                    del self._tried[stroke.id]  # undo may bring it back without its fit
            # It may have been touched up meanwhile, which a fit must not undo.
            fresh = [
                replace(now, nodes=stroke.nodes, fit=stroke.fit)
                for stroke in fitted
                if (now := session.document.find_stroke(stroke.id))
                if now.nodes is sent[stroke.id].nodes
            ]
            if fresh:
                land(fresh)
            elif session.stroke and session.stroke.fit is None and label == _LIVE:
                session.previewed.emit(fitted[0])  # its nodes have moved on since
            self._fit_what_is_new()

        def stopped(error: Exception | None) -> None:
            self._fit_what_is_new()
            if error:
                session.report(error)
            else:
                session.say("Cancelled. The nodes are kept; press Restore to fit them.")

        session.jobs.run(
            label,
            lambda: _restored(scan, document, list(sent), drags),
            done,
            quiet=label == _LIVE,
            stopped=stopped,
        )

    def _complete(self, fitted: list[Stroke]) -> None:
        session = self._session
        document, selection = session.document.with_strokes(fitted), session.selection
        if session.stroke:
            # Following the ink puts proposed nodes before the selected ones.
            chosen = [session.stroke.nodes[index] for index in selection.node_indices]
            nodes = document.stroke(session.stroke.id).nodes
            if nodes != session.stroke.nodes:
                indices = tuple(k for k, node in enumerate(nodes) if node in chosen)
                selection = replace(selection, node_indices=indices)
        session.amend(document, selection)


def _restored(
    scan: Scan, document: Document, stroke_ids: list[int], drags: dict[int, tuple[Floats, float]]
) -> Generator[float, None, list[Stroke]]:
    for stroke_id, drag in drags.items():
        nodes = nodes_from_drag(scan, edits.delete_strokes(document, [stroke_id]), *drag)
        document = edits.set_nodes(document, stroke_id, nodes)
    fitted = []
    with closing(restore_strokes(scan, document, stroke_ids)) as strokes:
        for stroke in strokes:
            fitted.append(stroke)
            yield len(fitted) / len(stroke_ids)
    return fitted
