// The nodes at the ends of the relationships that a user's query returned.
// $ids: their element ids
MATCH (node)
WHERE elementId(node) IN $ids
RETURN node
