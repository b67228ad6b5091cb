// Have Neo4j renew its statistics of the indexes that have changed much.
CALL db.resampleOutdatedIndexes()
