"""Technical illustrations of a manual, and the views that the page shares with them."""
