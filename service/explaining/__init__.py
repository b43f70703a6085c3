"""`explain`: from a stored run to its explanation, and from that to sentences and tables."""
