"""Download public sources and derive a round from them."""
