"""Programs for machine tools: G-code and APT cutter locations."""
