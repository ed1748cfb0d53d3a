name: napari-stroke
display_name: Stroke restoration
visibility: public
categories: [Annotation, Segmentation]
contributions:
  commands:
    - id: napari-stroke.widget
      title: Restore strokes
      python_name: napari_stroke.gui.plugin.widget:StrokeWidget
    - id: napari-stroke.read_document
      title: Open a document of strokes
      python_name: napari_stroke.gui.plugin.document_reader:get_reader
    - id: napari-stroke.read_labels
      title: Open an exported label image
      python_name: napari_stroke.gui.plugin.label_reader:get_reader
    - id: napari-stroke.read_nodes
      title: Open a node file
      python_name: napari_stroke.gui.plugin.node_reader:get_reader
    - id: napari-stroke.read_scan
      title: Open an ENVI cube or a HEIC photograph
      python_name: napari_stroke.gui.plugin.scan_reader:get_reader
    - id: napari-stroke.sample_ostracon
      title: Open the synthetic ostracon
      python_name: napari_stroke.gui.plugin.sample_data:ostracon
    - id: napari-stroke.sample_text
      title: Open the photograph of handwriting
      python_name: napari_stroke.gui.plugin.sample_data:text
  widgets:
    - command: napari-stroke.widget
      display_name: Restore strokes
  readers:
    - command: napari-stroke.read_document
      filename_patterns: ["*.strokes.json"]
    - command: napari-stroke.read_labels
      filename_patterns: ["*.labels.png"]
    - command: napari-stroke.read_nodes
      filename_patterns: ["*.csv"]
    - command: napari-stroke.read_scan
      filename_patterns: ["*.hdr", "*.heic", "*.heif", "*.hif"]
  sample_data:
    - command: napari-stroke.sample_ostracon
      key: ostracon
      display_name: Synthetic ostracon
    - command: napari-stroke.sample_text
      key: text
      display_name: Handwritten text
