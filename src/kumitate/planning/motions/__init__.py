"""The ways in which parts come off."""
