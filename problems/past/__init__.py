"""Evaluations that were paid for earlier, which a problem judges again for free."""
