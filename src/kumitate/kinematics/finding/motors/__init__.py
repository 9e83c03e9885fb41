"""Motors and servos: which parts they are, where the output is, and what rides on it."""
