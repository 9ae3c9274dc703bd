"""Running a receive chain, and the one Reception that says what has arrived."""
