"""Two bodies on the move: sliding, turning, spinning and bending."""
