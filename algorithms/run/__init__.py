"""One run: `solve`, its plan, the gate through which it evaluates, and its result."""
