"""The synthetic ostracon with all that its plate needs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from napari_stroke.follow.crack import follow_crack
from napari_stroke.model import Declaration, Document, Settings
from napari_stroke.model.plate import edits
from napari_stroke.restoration import new_document
from napari_stroke.samples.ostracon import make_ostracon
from napari_stroke.scan.scan import Scan

CAPTION = "A synthetic ostracon in Old Hebrew script."
# Clicks as (row, column): along each crack, round each stain, and on strokes that are faint.
_CRACKS = (
    ((492, 58), (430, 138), (412, 230), (432, 325)),
    ((912, 665), (795, 638), (708, 615), (664, 650)),
    ((728, 1124), (655, 1112), (590, 1020), (540, 945), (520, 800)),
)
_STAINS = (
    ((82, 478), (78, 540), (112, 560), (148, 542), (140, 512), (110, 498)),
    ((345, 420), (385, 400), (440, 400), (478, 455), (455, 478), (415, 452), (385, 447)),
    ((288, 480), (262, 572), (296, 612), (320, 590), (304, 540), (316, 480)),
    ((812, 872), (838, 912), (885, 926), (912, 895), (880, 866)),
    ((668, 215), (690, 236), (724, 225), (722, 196), (692, 194)),
)
_FAINT = ((745, 795), (770, 818), (738, 815))


def sample_plate() -> tuple[Scan, Document]:
    """The sample's scan, and its document with damage, legend and caption, ready to be fitted."""
    sample = make_ostracon()
    scan = sample.scan
    document = new_document(scan, sample.characters, Settings())
    damage = [edits.damage_along(document, "stain", corners) for corners in _STAINS]
    for clicks in _CRACKS:
        parts = [follow_crack(scan, document, *ends) for ends in pairwise(np.array(clicks, float))]
        damage.append(edits.damage_along(document, "crack", np.vstack(parts)))
    for place in _FAINT:
        stroke = min(document.strokes, key=lambda s: np.hypot(*(s.discs(2)[:, :2] - place).T).min())
        faint = Declaration("faint", tuple((node.row, node.column) for node in stroke.nodes))
        document = document.with_strokes([replace(stroke, declared=(faint,))])
    return scan, edits.set_style(edits.add_damage(document, damage), legend=True, caption=CAPTION)
