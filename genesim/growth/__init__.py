"""The growth kernel, and growth in memory."""
