"""Explains a result: what each limit costs, or which limits conflict."""
