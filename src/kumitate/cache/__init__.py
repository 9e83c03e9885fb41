"""Results kept between runs, keyed by content, options and version. See docs/reference/cache.md."""
