"""What a plan must respect besides the geometry."""
