"""Where zones come from: a file for each kind of source."""
