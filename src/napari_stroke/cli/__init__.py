"""The napari-stroke command.

Each command imports what it works with only when it runs, so that help appears at once.
"""

import sys
from collections.abc import Sequence

import typer

from napari_stroke.cli.align import align_command
from napari_stroke.cli.bands import bands_command
from napari_stroke.cli.batch import batch_command
from napari_stroke.cli.compare import compare_command
from napari_stroke.cli.console import describe, prepare_console, report
from napari_stroke.cli.export import export_command
from napari_stroke.cli.restore import restore_command
from napari_stroke.cli.suggest import suggest_command
from napari_stroke.cli.view import view_command
from napari_stroke.errors import StrokeError

app = typer.Typer(
    help="Restore worn ink strokes on ostraca, papyri and multispectral scans.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("restore")(restore_command)
app.command("batch")(batch_command)
app.command("suggest")(suggest_command)
app.command("align")(align_command)
app.command("bands")(bands_command)
app.command("export")(export_command)
app.command("compare")(compare_command)
app.command("view")(view_command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The result is 0, or 1 for bad input, 2 for bad usage, 130 if interrupted."""
    prepare_console()
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        return app(words, prog_name="napari-stroke", standalone_mode=False) or 0
    except (StrokeError, OSError, MemoryError) as error:
        report(describe(error))
        return 1
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except Exception as error:
        # Typer's usage errors have no public base class that all its versions share.
        if not hasattr(error, "format_message"):
            raise
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "napari-stroke"
        report(f"{error.format_message().rstrip('.')}. See '{command} --help'.")
        return 2
