"""The simulated channel: a front end, then fading, then a detector."""
