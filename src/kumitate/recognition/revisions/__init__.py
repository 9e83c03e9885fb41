"""Following parts from one export of a design to the next."""
