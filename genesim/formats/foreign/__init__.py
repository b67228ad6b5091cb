"""Reading what other people and programs wrote."""
