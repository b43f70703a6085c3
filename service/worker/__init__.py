"""Takes runs from the queue and executes them, each in a process that may safely crash."""
