// Wait until genesim's new indexes have taken in the genes that were there before them.
// $names: names of the indexes
UNWIND $names AS name
CALL db.awaitIndex(name, 600)
