"""What every reader shares: bytes, text, options, names, and the network made of them."""
