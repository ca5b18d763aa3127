"""From a campaign file to checked systems, spaces and jobs."""
