"""The compiled part of growth. `loop` puts it together, and is the place to start reading."""
