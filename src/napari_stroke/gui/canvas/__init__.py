"""Layers, camera and tools. Layers are views of the document: deleting one loses nothing."""
