"""Workbooks: sized, and then opened in a process of their own."""
