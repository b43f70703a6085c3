"""Ask and tell: trials that somebody else carries out, and whose results come back later."""
