"""Carrying a document over to other photographs of its sherd, beside SIFT with one homography."""

import logging
import sys
import time
from collections.abc import Iterator

import numpy as np
import second_shots
from cases import Case, data_path, read_case, scan_files
from scoring import INK, overlap
from sherds import BACKDROP, KEPT_ASIDE, colours
from skimage import feature, measure, transform
from tables import print_row, print_table

import napari_stroke as ns
from napari_stroke.alignment.carrying import carried
from napari_stroke.model import Window
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.scan.scan import Scan, as_scan

SHOTS = {
    "grey, half the size, turned, tilted, another gamma": second_shots.copy,
    "curved, from 30° to 40° round the jar": second_shots.from_the_side,
    "a negative of a detail": second_shots.negative_detail,
    "only ink and outline are the same": second_shots.ink_alone,
}
COPY_FLOOR, AGAIN_FLOOR = 0.9, 0.88
SHOT_AGAIN = "IMG_4928"
RIVAL_SIDE = 900  # px


def ours(scan: Scan, document: ns.Document, image: Scan) -> ns.Document | None:
    try:
        return ns.align(document, image, scan=scan)
    except ns.StrokeError:
        return None


def rival(scan: Scan, document: ns.Document, image: Scan) -> ns.Document | None:
    """scikit-image's SIFT and RANSAC. It is given our object, so the ruler cannot mislead it."""
    whole = Window.whole(image.shape)
    (source, first), (target, second) = features(scan, document.rim.window), features(image, whole)
    is_on = document.rim.covers(source)
    pairs = feature.match_descriptors(first[is_on], second, max_ratio=0.8)
    if len(pairs) < 8:
        return None
    points, slack = (source[is_on][pairs[:, 0]], target[pairs[:, 1]]), max(image.shape) / 400
    model, kept = measure.ransac(
        points,
        transform.ProjectiveTransform,
        4,
        slack,
        max_trials=2000,
        stop_probability=0.999,
        rng=0,
    )
    if not model or kept.sum() < 8:
        return None
    depth = model.params[2] @ [*points[0][kept].mean(axis=0), 1]
    return carried(document, Warp(model.params / depth, window=document.rim.window), image.info)


def features(scan: Scan, window: Window) -> tuple[np.ndarray, np.ndarray]:
    cell = max(round(max(window.shape) / RIVAL_SIDE), 1)
    sift = feature.SIFT(upsampling=1, c_dog=0.005)
    try:
        sift.detect_and_extract(np.nan_to_num(scan.read(window, cell=cell)).mean(axis=0) / 255)
    except RuntimeError:
        return np.empty((0, 2)), np.empty((0, 128))
    return window[:2] + (sift.positions + 0.5) * cell - 0.5, sift.descriptors


def restored(names: set[str] | None = None) -> Iterator[tuple[int, Case, ns.Document]]:
    for number, file in enumerate(scan_files("sherds", "photographs")):
        if names is None or file.stem in names:
            case = read_case("sherds", file, data_path("sherds", "truth", f"{file.stem}.png"))
            yield number, case, ns.restore(case.scan, case.characters)


def synthetic_scores(shots: dict, methods: list, names: set[str] | None = None) -> dict:
    """By shot, method and photograph, the IoU with the truly warped labels; 0 if refused."""
    scores = {title: {method: {} for method in methods} for title in shots}
    for number, case, document in restored(names):
        given, labels = (
            (colours(case), case.truth != BACKDROP, case.truth == INK),
            document.labels() > 0,
        )
        for title, make in shots.items():
            shot = make(*given, np.random.default_rng([number, len(make.__name__)]))
            for method in methods:
                moved = method(case.scan, document, as_scan(shot.image))
                score = overlap(moved.labels() > 0, shot.of(labels)) if moved else 0.0
                scores[title][method][case.name] = score
    return scores


def print_synthetic() -> None:
    print_table(
        [
            "synthetic second shot",
            "tuned on (8)",
            "kept aside (4)",
            "worst",
            "refused",
            "SIFT and RANSAC",
            "worst",
            "refused",
        ]
    )
    for title, by_method in synthetic_scores(SHOTS, [ours, rival]).items():
        placed = {m: {k: v for k, v in each.items() if v} for m, each in by_method.items()}
        parts = (
            [v for k, v in placed[ours].items() if (k in KEPT_ASIDE) == aside]
            for aside in (False, True)
        )
        cells = [f"{np.mean(part):.3f}" if part else None for part in parts]
        for method, scores in placed.items():
            values = list(scores.values())
            figures = [np.mean, min][method is ours :]
            cells += [f"{f(values):.3f}" if values else None for f in figures]
            cells.append(len(by_method[method]) - len(values))
        print_row([title, *cells])


def print_real(methods: list) -> float:
    """Returns our worst figure."""
    ((_, case, document),) = restored({SHOT_AGAIN})
    titles = [
        f"{'ours' if m is ours else 'SIFT and RANSAC'}{unit}"
        for m in methods
        for unit in ("", ", s")
    ]
    print_table(["real second shot, against a refit", *titles])
    worst = 1.0
    for file in scan_files("sherds", "again"):
        cells = []
        for method in methods:
            start = time.perf_counter()
            image = ns.read_scan(file)
            moved = method(ns.read_scan(case.scan.info.paths), document, image)
            seconds, score = time.perf_counter() - start, 0.0
            if moved:
                refit = ns.restore(image, [stroke.points for stroke in moved.strokes])
                score = overlap(moved.labels() > 0, refit.labels() > 0)
            worst = min(worst, score) if method is ours else worst
            cells += [f"{score:.3f}", seconds]
        print_row([file.stem, *cells])
    return worst


def print_strangers() -> None:
    """Each sherd against the next two, and against a second shot of another."""
    sherds = [(case, document) for _, case, document in restored()]
    another = ns.read_scan(scan_files("sherds", "again")[0])
    refused, times = [], []
    for number, (case, document) in enumerate(sherds):
        others = [sherds[(number + step) % len(sherds)][0].scan for step in (1, 2)]
        for image in others + [another] * (case.name != SHOT_AGAIN):
            start = time.perf_counter()
            refused.append(ours(case.scan, document, image) is None)
            times.append(time.perf_counter() - start)
    print(f"Other sherds refused: {sum(refused)} of {len(refused)}, in {max(times):.1f} s at most.")


def check() -> bool:
    title = next(iter(SHOTS))
    scores = synthetic_scores({title: SHOTS[title]}, [ours], KEPT_ASIDE)[title][ours]
    print(f"Copies of the photographs kept aside: at least {min(scores.values()):.3f}\n")
    return print_real([ours]) >= AGAIN_FLOOR and min(scores.values()) >= COPY_FLOOR


def main() -> None:
    logging.getLogger("napari_stroke").setLevel(logging.ERROR)  # a detail leaves out characters
    print_synthetic()
    print()
    print_real([ours, rival])
    print()
    print_strangers()


if __name__ == "__main__":
    if sys.argv[1:] != ["--check"]:
        main()
    elif not check():
        sys.exit("A floor is missed.")
