"""What things are called, and the list that one orders them from."""
