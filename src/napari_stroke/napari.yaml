name: napari-stroke
display_name: Stroke restoration
