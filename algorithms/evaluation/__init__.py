"""The stages that a point passes on its way from the gate to the model, and back."""
