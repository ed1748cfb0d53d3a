"""The Labels layer and the facsimile."""

from typing import Any

import numpy as np
from napari.layers import Image, Labels
from napari.utils import CyclicLabelColormap
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Shown, Strokes
from napari_stroke.gui.canvas.layers.raster import Evidence, Picture
from napari_stroke.model.document import FAINT, INFERRED

# Only cool colours, so that the warm ones mean inferred and proposed.
_LABEL_COLOURS = ["transparent", "#0072b2", "#00c2c7", "#7b68ee", "#009e73", "#3f9bff"]


class LabelView(LayerView):
    """The label image. It is locked, because the next edit would wipe out any painting."""

    name = "labels"
    starts_hidden = True  # its tint would hide the ink that is being judged

    def make_layer(self) -> Labels:
        self._picture = self._new_picture(np.uint16)
        return Labels(
            self._picture.data,
            multiscale=self._picture.multiscale,
            opacity=0.35,
            colormap=CyclicLabelColormap(colors=_LABEL_COLOURS),
        )

    def draw(self, strokes: Strokes) -> None:
        document = self.session.document
        is_small = max(document.next_stroke_id, document.next_character_id) <= 2**16
        needed = np.uint16 if is_small else np.uint32
        if self.session.label_by != self._by or needed != self._picture.dtype:
            self._picture = self._new_picture(needed)
            self._picture.show(strokes)
            self.layer.data = self._picture.data
        elif self._picture.show(strokes):
            self.layer.refresh(extent=False)

    def _new_picture(self, dtype: type) -> Picture:
        self._by = by = self.session.label_by

        def paint(shown: Shown, evidence: Evidence) -> NDArray[Any]:
            return (evidence > 0) * (shown.character_id if by == "character" else shown.stroke.id)

        return Picture(self.session.scan.shape, dtype, paint)


class FacsimileView(LayerView):
    """Black on white: seen ink is solid, faint ink grey, and inferred stretches are in outline."""

    name = "facsimile"
    is_optional = True

    def make_layer(self) -> Image:
        self._picture = Picture(self.session.scan.shape, np.uint8, _ink)
        return Image(
            self._picture.data,
            multiscale=self._picture.multiscale,
            rgb=False,
            colormap="gray_r",
            contrast_limits=(0, 255),
            interpolation2d="linear",
        )

    def draw(self, strokes: Strokes) -> None:
        if self._picture.show(strokes):
            self.layer.refresh(extent=False)


def _ink(_shown: Shown, evidence: Evidence) -> NDArray[Any]:
    ink = np.where(evidence == FAINT, 110, 255) * (evidence > 0)
    if (inferred := evidence == INFERRED).any():
        depth = ndimage.distance_transform_edt(np.pad(evidence, 1))[1:-1, 1:-1]
        ink[inferred & (depth > max(1, 0.2 * depth.max()))] = 0
    return ink
