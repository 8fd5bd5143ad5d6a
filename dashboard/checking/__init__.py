"""A country's warnings on its page, and what a reviewer can choose to mend them."""
