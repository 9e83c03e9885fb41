"""Links and joints for CAD that has no mates. `resolve.py` shows the way through."""
