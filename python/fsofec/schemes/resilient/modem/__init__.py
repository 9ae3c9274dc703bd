"""Both ends of a two-way link in one: it repeats what is lost, and adapts its rate and span."""
