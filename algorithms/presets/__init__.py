"""Published methods. Each module lists those of one publication in `PRESETS`."""
