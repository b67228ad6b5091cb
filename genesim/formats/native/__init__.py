"""Files with rows and columns, and the layouts that a network takes in them."""
