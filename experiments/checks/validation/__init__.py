"""Our results beside the published ones. Nothing else reads the published tables."""
