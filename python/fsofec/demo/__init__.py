"""One picture through turbulence on four links, and its figure."""
