"""One HTML page about a run, with an explorer, that works offline."""
