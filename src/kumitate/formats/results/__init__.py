"""What the commands report, and the stored plans and orders that they read."""
