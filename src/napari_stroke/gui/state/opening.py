"""Opening scans and documents in a workspace, and saving documents."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from napari.layers import Image

from napari_stroke.errors import StrokeError
from napari_stroke.gui import dialogs
from napari_stroke.gui.canvas.scan_layers import scan_from_layers
from napari_stroke.gui.plugin.node_reader import node_file_layer
from napari_stroke.gui.plugin.sample_data import SAMPLES
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.recovery import Abandoned
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, read_document
from napari_stroke.io.document.scan_reference import (
    ScanMovedError,
    has_changed,
    missing_files,
    open_scan,
)
from napari_stroke.io.file_names import name_key
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import Document
from napari_stroke.model.checks import has_oversized_fit
from napari_stroke.model.edits import set_settings
from napari_stroke.model.object_edits import set_found_object
from napari_stroke.scan.scan import Scan


def ask_and_open(workspace: Workspace) -> None:
    folder = usual_path(workspace.current.session).parent if workspace.current else None
    paths = dialogs.ask_what_to_open(folder)
    if paths and all(path.suffix.lower() == ".csv" for path in paths):
        for points, options, _ in map(node_file_layer, paths):
            workspace.viewer.add_points(points, **options)
    elif paths:  # a table among bands holds their metadata
        open_files(workspace, [path for path in paths if path.suffix.lower() != ".csv"])


def open_files(workspace: Workspace, paths: Sequence[Path]) -> Editor:
    """Open a document, or a scan in one file, one folder or a file for each band."""
    if len(paths) == 1 and paths[0].suffix.lower() == ".json":
        return open_document(workspace, paths[0])
    return workspace.add(read_scan(paths[0] if len(paths) == 1 else paths))


def open_document(workspace: Workspace, path: Path) -> Editor:
    path = path.resolve()
    document = read_document(path)
    for editor in workspace.editors:
        session = editor.session
        if session.path == path and document.scan.shape == session.scan.shape:
            workspace.switch_to(editor)
            editor.overlays.resume()
            if session.unsaved:
                session.say(f"{path.name} is open already, with changes that are not saved.")
            else:  # another program may have written it since
                if not document.object.searched and (known := session.document.object).searched:
                    document = set_found_object(document, known.found)
                size, rotation = document.scan.pixel_size, document.scan.rotation
                info = replace(session.document.scan, pixel_size=size, rotation=rotation)
                session.commit(replace(document, scan=info), "Open")
                session.mark_saved(path)
            return editor
    editor = _show(workspace, document, path.parent)
    editor.session.mark_saved(path)
    return editor


def recover(workspace: Workspace, work: Abandoned) -> Editor:
    editor = _show(workspace, work.read(), work.path.parent if work.path else Path())
    editor.session.mark_recovered(work.path, work.time.timestamp())
    editor.autosave.adopt(work)
    workspace.changed.emit()
    return editor


def current_session(workspace: Workspace) -> Session:
    if workspace.current is None:
        raise StrokeError("Work has not begun on this scan. Press Start.")
    return workspace.current.session


def save(workspace: Workspace) -> None:
    save_session(current_session(workspace))


def save_as(workspace: Workspace) -> None:
    save_session(current_session(workspace), ask=True)


def save_session(session: Session, *, ask: bool = False) -> None:
    """Save to the document's own file, or ask for one."""
    path = session.path
    if ask or path is None:
        path = dialogs.ask_where_to_save(path or usual_path(session))
    elif session.file_has_other_work and not dialogs.confirm(
        f"{path.name} has been changed since this work was opened or saved, perhaps in another "
        "window. Replace it, and lose those changes?"
    ):
        raise StrokeError("Nothing was saved. To keep both versions, press Save as.")
    if path:
        session.save(path.resolve())
        session.say(f"Saved {path.name}.")
        if session.drafts:
            message = f"Saved {path.name}, but not what is typed in line {session.drafts[0]}."
            session.say(f"{message} Finish it in the Text tab.", problem=True)
        document = session.document
        if large := [s.id for s in document.strokes if has_oversized_fit(s, document.scan.shape)]:
            message = (
                f"Saved {path.name}, but of stroke {large[0]} only the nodes: it is too large."
            )
            session.say(f"{message} Split it in two.", problem=True)


def usual_path(session: Session) -> Path:
    """NAME.strokes.json beside the scan."""
    scan = session.document.scan
    folder = Path(scan.paths[0]).parent if scan.paths else Path.home()
    return folder / _document_name(scan.name)


def document_beside(name: str, files: Sequence[str]) -> Path | None:
    """The document that is called after a scan, among its files or beside their folder."""
    wanted = name_key(_document_name(name))
    folder = Path(files[0]).parent
    for place in (folder, folder.parent) if name == folder.name else (folder,):
        with suppress(OSError):
            for path in place.glob("*.json"):
                if name_key(path.name) == wanted:
                    return path
    return None


def _document_name(scan_name: str) -> str:
    return "".join("_" if sign in '<>:"/\\|?*' else sign for sign in scan_name) + DOCUMENT_SUFFIX


def _show(workspace: Workspace, document: Document, folder: Path) -> Editor:
    layers = _layers_showing(workspace, document)
    scan = scan_from_layers(layers) if layers else _find_scan(document, folder)
    changed = has_changed(document, scan)
    info = replace(scan.info, name=document.scan.name, pixel_size=document.scan.pixel_size)
    info = replace(info, rotation=document.scan.rotation)
    if scan.band_count != len(document.scan.band_names):  # their numbers mean other bands now
        document = replace(set_settings(document, bands=None), registered_bands=())
    editor = workspace.add(scan, layers, replace(document, scan=info))
    if changed:
        editor.session.say(
            "The scan has changed since this document was saved. The strokes are as they were: "
            "check that they still lie on the ink.",
            problem=True,
        )
    elif gone := [each.info.name for each in document.photographs if missing_files(each.info)]:
        message = (
            f"The photograph '{gone[0]}' was not found. Flip to it with F, and choose its file."
        )
        editor.session.say(message, problem=True)
    return editor


def _layers_showing(workspace: Workspace, document: Document) -> list[Image]:
    """The layers that show the document's scan already, unless other work is under way on them."""
    known = document.scan
    for editor in workspace.editors:
        session = editor.session
        is_blank = not (session.document.characters or session.unsaved)
        if is_blank and known.fingerprint and session.scan.info.fingerprint == known.fingerprint:
            workspace.remove(editor)
            return [layer for layer in session.image_layers if layer in workspace.viewer.layers]
    for layer in workspace.viewer.layers:
        if isinstance(layer, Image) and not workspace.owner_of(layer) and known.fingerprint:
            with suppress(StrokeError):
                if scan_from_layers([layer]).info.fingerprint == known.fingerprint:
                    return [layer]
    return []


def _find_scan(document: Document, folder: Path) -> Scan:
    known = document.scan
    if not known.paths and known.name in SAMPLES:
        scan = SAMPLES[known.name]().scan
        if not has_changed(document, scan):
            return scan
    try:
        return open_scan(document)
    except ScanMovedError:
        if paths := dialogs.ask_for_scan(known.name, folder):
            return open_scan(document, paths[0] if len(paths) == 1 else paths)
        raise
