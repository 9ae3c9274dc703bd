"""A scheme is a way to put frames on light. Only the registry leads here."""
