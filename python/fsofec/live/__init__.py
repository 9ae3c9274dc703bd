"""A link in real time: its two ends and a simulated channel, each in a process of its own."""
