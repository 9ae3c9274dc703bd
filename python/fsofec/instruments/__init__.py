"""Driving waveform generators and oscilloscopes over VISA."""
