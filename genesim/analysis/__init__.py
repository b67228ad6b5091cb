"""What can be counted, measured and predicted of a network in memory."""
