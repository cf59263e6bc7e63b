"""What may be tried. A space gives a start, a kernel, and the contenders that a step chooses among."""
