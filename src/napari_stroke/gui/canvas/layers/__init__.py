"""The layers that show a document, each redrawn from it."""
