"""The search of `auto` under noise: models that smooth the draws, and do not pass through them."""
