"""What was seen: the measurements of a study, in the forms that beliefs are computed from."""
