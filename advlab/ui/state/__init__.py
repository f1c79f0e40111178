"""What a visitor has chosen: the URL, the controls, their settings and an upload."""
