"""From solids to the Product that a person sees in them."""
