"""What an engine or a handler subclasses, and what it is handed."""
