"""Payloads as words: segments, datagrams and the outer code."""
