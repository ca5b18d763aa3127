"""The search for states, over a store in memory or on disk. It knows nothing of jobs."""
