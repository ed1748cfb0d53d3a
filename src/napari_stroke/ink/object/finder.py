"""Finding the object on a scan."""

from weakref import WeakKeyDictionary

from napari_stroke.ink.object.backdrop import Backdrop, possible_backdrops, things_on
from napari_stroke.ink.object.doubts import doubt_about
from napari_stroke.ink.object.evenness import is_one_surface
from napari_stroke.ink.object.gaps import with_gaps_judged
from napari_stroke.ink.object.overview import pixels_to_read, read_overview
from napari_stroke.ink.object.patches import Patches, divide
from napari_stroke.ink.object.pieces import of_the_object, painted, pieces_of
from napari_stroke.ink.object.rulers import rulers_against
from napari_stroke.model import Document, Rim
from napari_stroke.model.object_edits import set_found_object
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Mask
from napari_stroke.scan.scan import Scan

QUICK_PIXELS = 50_000_000  # to go through unasked

_found: WeakKeyDictionary[Pixels, Rim | None] = WeakKeyDictionary()


def with_object(scan: Scan, document: Document, *, only_if_quick: bool = False) -> Document:
    """The document with its object, which is looked for unless that has been done.

    With `only_if_quick`, a very large scan that stores no overview is left unread.
    """
    if document.object.searched or (only_if_quick and pixels_to_read(scan) > QUICK_PIXELS):
        return document
    return set_found_object(document, find_object(scan))


def find_object(scan: Scan) -> Rim | None:
    """The rim of the sherd or fragment; None if the scan is all writing surface, or may be.

    The result depends on the pixels alone, and is remembered for as long as the scan is.
    """
    if scan.pixels not in _found:
        overview = read_overview(scan)
        cells = None
        if overview and not is_one_surface(overview.bands):
            cells = _object_cells(divide(overview.bands))
        _found[scan.pixels] = overview.rim_of(cells) if overview and cells is not None else None
    return _found[scan.pixels]


def _object_cells(patches: Patches) -> Mask | None:
    tries = (_object_on(backdrop, patches) for backdrop in possible_backdrops(patches))
    return next((cells for cells in tries if cells is not None), None)


def _object_on(backdrop: Backdrop, patches: Patches) -> Mask | None:
    things = things_on(backdrop, patches)[patches.labels]
    if not (pieces := pieces_of(things, patches)):
        return None
    rulers = rulers_against(of_the_object(pieces)[0], patches)
    if rulers.any() and not (pieces := pieces_of(things & ~rulers, patches)):
        return None
    kept = of_the_object(pieces)
    main, solid = kept[0], painted(kept, things.shape)
    made = rulers | painted([piece for piece in pieces if piece.is_made], things.shape) & ~solid
    kept_patches, made_patches = (patches.share_of(mask) > 0.5 for mask in (solid, made))
    if doubt_about(kept_patches, made_patches, main, patches, backdrop):
        return None
    cells = with_gaps_judged(solid, things, main, patches, backdrop)
    return None if cells.all() else cells
