"""Small model problems from the literature, which need no molecule."""
