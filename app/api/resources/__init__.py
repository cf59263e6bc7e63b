"""The routes of each resource. A route parses its request, calls one operation and returns the result."""
