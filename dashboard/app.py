"""The dashboard's entry point: `tbsplit serve`, or `streamlit run dashboard/app.py`."""

from dashboard.frame import draw

draw()
