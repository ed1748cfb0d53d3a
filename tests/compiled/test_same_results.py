"""The product's own kernels, called as ordinary work calls them."""

import copy
import sys
from collections import defaultdict

import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.compiled.interpreter import interpret
from napari_stroke.compiled.kernel import Kernel
from napari_stroke.compiled.signatures import signature_of
from napari_stroke.follow.drag import nodes_from_drag
from napari_stroke.render.curves import bezier_ring
from napari_stroke.render.outlines import evidence_outlines, outline
from napari_stroke.restoration import warm_up
from napari_stroke.scan.scan import as_scan
from tests import synthetic

LINE, ARCH = [(15, 12), (18, 60)], synthetic.arc((55, 35), 20, 180, 360)


def ordinary_work():
    grey = synthetic.draw((70, 75), [LINE, ARCH], 3, noise=9, blur=0.7, gaps=[(16, 35, 5)])
    bands = np.stack([grey, grey[::-1] / 9 + grey, 255 - grey]).clip(0, 255)
    holed = grey.astype(np.float32)
    holed[12:20, 48:52] = np.nan
    held = ns.Stroke(1, (ns.Node(15, 12, pinned=True), ns.Node(18, 60, radius=4.5)))
    arch = np.asarray(ARCH)[[0, len(ARCH) // 2, -1]]

    document = ns.restore((200 * bands).astype(np.uint16), [arch, LINE], trace=True, shape="ink")
    document.labels()
    evidence_outlines(document.strokes[1].fit)
    bezier_ring(outline(document.strokes[0].fit.spline).exterior, 0.05)
    document = ns.restore(holed, [ns.Character(1, (held,))])
    ns.fit_history(holed, document, 1)
    nodes_from_drag(as_scan(holed), document, ARCH, 0.5)
    ns.restore(bands.astype(np.uint8), [LINE[:1]], pen_width=6)
    ns.restore(np.zeros((30, 70)), [LINE])
    ns.restore(grey, [LINE], "paper")
    ns.suggest(bands)


def calls_in(work):
    calls, call = defaultdict(list), Kernel.__call__

    def noted(kernel, *arguments):
        calls[kernel].append((signature_of(arguments), copy.deepcopy(arguments)))
        return call(kernel, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "__call__", noted)
        work()
    return calls


def bits(value):
    if isinstance(value, tuple):
        return type(value), [bits(item) for item in value]
    return type(value), np.shape(value), np.asarray(value).dtype, np.asarray(value).tobytes()


@pytest.fixture(scope="module")
def calls():
    return calls_in(ordinary_work)


def test_interpreted_and_compiled_kernels_give_the_same_bits(calls):
    ours = [vars(module) for name, module in sys.modules.items() if "napari_stroke." in name]
    kernels = {k for names in ours for k in names.values() if type(k) is Kernel and k.may_interpret}
    assert len(kernels) > 20
    for kernel in kernels:
        assert calls[kernel], f"ordinary_work must call {kernel.__name__}"
        for _, arguments in calls[kernel][:: -(-len(calls[kernel]) // 8)]:
            first, second = copy.deepcopy(arguments), copy.deepcopy(arguments)
            interpreted = interpret(kernel.function, first, lambda: False)
            compiled = kernel(*second)
            assert compiled is None or bits(interpreted) == bits(compiled), kernel.__name__
            assert bits(first) == bits(second), kernel.__name__


def test_warming_up_leaves_nothing_for_ordinary_work_to_compile(calls):
    def signatures(calls):
        return {(k.__name__, signature) for k, made in calls.items() for signature, _ in made}

    assert signatures(calls) - signatures(calls_in(warm_up)) == set()
