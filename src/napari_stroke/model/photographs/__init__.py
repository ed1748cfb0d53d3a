"""Other images of the object, and how they lie on the scan."""

from dataclasses import dataclass

from napari_stroke.model.photographs.warp import Warp
from napari_stroke.model.scan_info import ScanInfo

Pair = tuple[float, float, float, float]  # (row, column) on the scan, and then on the photograph


@dataclass(frozen=True)
class Registration:
    """How an image lies on the scan, and how well that is known.

    Attributes
    ----------
    warp : Warp
        From the scan's grid to the image's.
    error : float or None
        The usual misfit, in pixels of the scan. None if there were too few points to tell.
    matched : float or None
        Of the object's marks that it covers, the share found on it. None if it was placed by pairs.
    """

    warp: Warp
    error: float | None = None
    matched: float | None = None

    @property
    def verdict(self) -> str:
        """How well it fits, as a sentence."""
        if self.error is None:
            return "With four pairs of points or more, the fit can be measured."
        error = f"{max(self.error, 0.1):.1f} pixels of the scan"
        if self.matched is None:
            return f"The other pairs foretell each one to about {error}."
        return f"It fits to about {error}, at {self.matched:.0%} of the marks that it covers."


@dataclass(frozen=True)
class Photograph:
    """Another image of the object, with the `pairs` of points that the user clicked, if any."""

    info: ScanInfo
    registration: Registration
    pairs: tuple[Pair, ...] = ()


@dataclass(frozen=True)
class RegisteredBands:
    """Bands of the scan, counted from 0, that are stored out of register with the others."""

    bands: tuple[int, ...]
    registration: Registration
