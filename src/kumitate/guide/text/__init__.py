"""Plans and reasons in words."""
