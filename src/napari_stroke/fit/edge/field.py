import numpy as np
from scipy import ndimage

from napari_stroke.fit.edge.surroundings import Surroundings

MARGIN = 3.0
P = dict(
    blur=0.15,
    t=0.5,
    k0=0.2,
    k1=0.8,
    w0=0.15,
    w1=0.4,
    kin=1.5,
    rind=0.4,
    reach=2.2,
    kf=1.0,
    sb=0.5,
    top=1.0,
    bot=0.0,
    n=1.0,
    tw=0.0,
    hole=0.3,
    bias=0.0,
    inner=0.0,
    slack=0.0,
)


def edge_field(a: Surroundings):
    r = a.radius
    raw = a.ink.clip(P["bot"], P["top"])
    ink = ndimage.gaussian_filter(raw, P["blur"] * r)
    others = np.maximum(a.siblings, a.strangers)
    pens = np.maximum(a.depth, others)
    core = (a.depth > 0.35 * min(a.depth.max(), 1)) & a.seen & a.known
    if not core.any():
        return a.depth
    wear = np.sqrt(np.mean((1 - a.ink[core].clip(0, 1)) ** 2))
    worn = np.clip((wear - P["w0"]) / (P["w1"] - P["w0"]), 0, 1)
    k = P["k0"] + (P["k1"] - P["k0"]) * worn
    pull = ink - P["t"] + P["tw"] * worn
    labels, count = ndimage.label((pull > 0) & (pens < -P["rind"]))
    foreign = np.zeros(count + 1, bool)
    foreign[labels[(pens < -P["reach"]) | ~a.known]] = True
    foreign[0] = False
    near = (
        ndimage.maximum_filter(foreign[labels], 2 * int(P["rind"] * r + 1) + 1)
        | (others > np.minimum(a.depth + P["rind"], 0))
        | (a.strangers > a.depth)
        | ~a.known
    )
    trust = np.clip(2 * ndimage.gaussian_filter(a.seen.astype("f4"), P["sb"] * r) - 1, 0, 1)
    pull = np.where(
        pull > 0, pull * (1 - P["kf"] * ndimage.gaussian_filter(near.astype("f4"), 0.2 * r)), pull
    )
    d = a.depth + P["bias"]
    field = (
        trust * pull + k * d * np.where(d > 0, P["kin"], 1) + P["inner"] * np.maximum(d - 0.4, 0)
    )
    labels, count = ndimage.label(field > 0)
    keep = np.zeros(count + 1, bool)
    keep[labels[a.depth > 0]] = True
    keep[0] = True
    field[~keep[labels]] = -0.01
    return field
