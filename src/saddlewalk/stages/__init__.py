"""Planning a campaign, and the workflow's stages, each a plain function."""
