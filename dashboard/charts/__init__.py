"""Pure functions from values to Plotly figures."""
