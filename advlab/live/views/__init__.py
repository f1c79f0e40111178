"""The views that plug into the live component, one a page."""
