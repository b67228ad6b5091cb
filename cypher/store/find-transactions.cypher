// The running transactions that genesim marked with a token.
// $token: the mark
SHOW TRANSACTIONS YIELD transactionId, metaData
WHERE metaData.genesim = $token
RETURN transactionId
