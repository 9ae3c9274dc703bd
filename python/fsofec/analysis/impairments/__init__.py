"""What a bench does to pulses besides noise and fading: its response, interference and wander."""
