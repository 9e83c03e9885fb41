"""What solved mates leave free, repeat, or cannot meet."""
