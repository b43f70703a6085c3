"""`tune`: races a method's settings on some problems, and tests the winner on others."""
