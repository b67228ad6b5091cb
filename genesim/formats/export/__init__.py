"""What every writer shares, and the formats that only need a writer of their own."""
