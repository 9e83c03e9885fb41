"""The served guide, whose dialogue plans again after each answer."""
