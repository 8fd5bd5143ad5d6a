"""What the web server does around Streamlit: who gets in, cookies, downloads and static files."""
