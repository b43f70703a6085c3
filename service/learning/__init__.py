"""`--learn-from`: gathers past evaluations from runs and files, and freezes them for new runs."""
