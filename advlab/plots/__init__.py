"""Results as Plotly figures, for the app and for notebooks. Import each from its module."""
