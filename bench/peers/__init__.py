"""Other ways to the same answers, each tuned to be as fast as we could make it."""
