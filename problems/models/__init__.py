"""Models with named outputs, from which formulas compute the objective and the constraints."""
