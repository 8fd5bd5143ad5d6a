"""The pages. Streamlit would run the files of a folder called `pages` without app.py."""
