"""The frame of the widget: what stands round the tabs and serves every scan."""
