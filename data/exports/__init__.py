"""Files that leave tbsplit."""
