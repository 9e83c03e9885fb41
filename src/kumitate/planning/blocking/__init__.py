"""Who is in whose way, and which groups can leave."""
