"""The layers that show a document. They are views: deleting one loses nothing."""
