// Stop running transactions.
// $ids: their ids
TERMINATE TRANSACTIONS $ids
