"""The steps by which a list of patients is read: its columns, its rows, and their cells."""
