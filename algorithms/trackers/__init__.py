"""What a run keeps of its evaluations: the best point, the curve, warnings and folders."""
