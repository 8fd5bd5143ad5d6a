"""How a file is read: what a person says of it, and the account that the readers give."""
