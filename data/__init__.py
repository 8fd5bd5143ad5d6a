"""Getting data in, keeping it, getting it out."""
