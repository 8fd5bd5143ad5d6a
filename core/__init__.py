"""The science and the review rules. Values in, values out: no files, SQL or Streamlit."""

__version__ = "0.3.0"
