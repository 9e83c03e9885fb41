"""Parts that are one thing: bought items, and parts that are drawn as several bodies."""
