// Give genes attributes. Each parameter is a column.
// $run: the run of each gene
// $id: its id
// $values: the properties to set; null removes one
UNWIND range(0, size($id) - 1) AS i
MATCH (gene:Gene {run: $run[i], id: $id[i]})
USING INDEX SEEK gene:Gene(run, id)
SET gene += $values[i]
RETURN count(*) AS rows
