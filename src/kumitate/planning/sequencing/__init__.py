"""The order for the whole product."""
