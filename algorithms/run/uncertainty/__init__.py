"""What a run does after its method's search, so that its answer holds under noise and scatter."""
