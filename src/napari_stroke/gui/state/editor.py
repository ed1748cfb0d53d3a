"""A session with everything that works on it."""

from weakref import WeakKeyDictionary

from napari.layers import Layer

from napari_stroke.gui.background.fitter import Fitter
from napari_stroke.gui.background.inspector import Inspector
from napari_stroke.gui.background.object_search import ObjectSearch
from napari_stroke.gui.canvas.band_contrast import BandContrast
from napari_stroke.gui.canvas.overlays import Overlays
from napari_stroke.gui.canvas.user_nodes import LayerLink, characters_from_layer
from napari_stroke.gui.photographs.album import Album
from napari_stroke.gui.photographs.band_register import BandRegister
from napari_stroke.gui.plate.beside import PlateBeside
from napari_stroke.gui.plate.red_ink import RedInkSearch
from napari_stroke.gui.plate.upright_view import UprightView
from napari_stroke.gui.state.recovery import Autosave
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Stroke
from napari_stroke.model.object_edits import set_found_object


class Editor:
    """Ties a session to its fitter, its layers and its autosave."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.search = ObjectSearch(session)
        # The fitter comes next, so that a fit is under way while the layers are redrawn.
        self.fitter = Fitter(session)
        self.overlays = Overlays(session)
        self._inspector = Inspector(session)
        self._contrast = BandContrast(session)
        self.autosave = Autosave(session)
        self._links: WeakKeyDictionary[Layer, LayerLink] = WeakKeyDictionary()
        self.plate_beside = PlateBeside(session)
        self._upright = UprightView(session, lambda: self.companions)
        self._red_ink = RedInkSearch(session)
        self.album = Album(session)
        self.band_register = BandRegister(session)
        self.band_register.replaced_layers.connect(self.overlays.resume)

    @property
    def layers(self) -> list[Layer]:
        """Its layers that are in the viewer, the scan's among them."""
        present = self.session.viewer.layers
        return [x for x in (*self.session.image_layers, *self.overlays.layers) if x in present]

    @property
    def companions(self) -> list[Layer]:
        """Other layers that go with this scan: pictures, and the nodes restored on it."""
        layers = (self.session.band_view, self.plate_beside.layer, *self.album.layers, *self._links)
        return [layer for layer in layers if layer is not None]

    def restore(self, layer: Layer | None) -> None:
        """Restore a user's layer of nodes with the present settings, and any unfitted stroke."""
        session, before = self.session, self.session.document
        outdated: list[Stroke] = []
        left_out = 0
        if layer is not None:
            source = characters_from_layer(session, layer)
            link = self._links.setdefault(layer, LayerLink())
            wanted = link.not_done_otherwise(before, source)
            document = link.merge(session.undo_stack, wanted)
            if document.object.searched:  # these nodes may show the rim to be wrong
                document = set_found_object(document, document.object.found)
            session.commit(document, "Restore")
            left_out, linked = len(source) - len(wanted), link.character_ids
            outdated = [
                stroke
                for character in session.document.characters
                if character.id in linked
                for stroke in character.strokes
                if stroke.fit and stroke.fit.settings != before.settings
            ]
        is_unfitted = any(stroke.fit is None for stroke in session.document.strokes)
        if outdated or (is_unfitted and session.document is before):
            self.fitter.restore(outdated)
        elif session.document is before:
            session.say("Every stroke is restored already.")
        if left_out:
            session.say(
                f"Characters left out, because they lie on strokes that you have already: "
                f"{left_out}. To replace those, reject them and press Restore again."
            )

    def resume(self) -> None:
        """Take clicks. Layers whose nodes were taken over are hidden, or those would show twice."""
        self.overlays.resume()
        for layer in self._links:
            layer.visible = False

    def close(self) -> None:
        """Stop all work. What is unsaved is left for recovery."""
        self.session.jobs.close()
        if self.session.tool:
            self.session.use(None)  # it may have layers of its own
        self.album.close()
        self._contrast.close()
        self._upright.close()
        self.plate_beside.close()
        self.autosave.close()
