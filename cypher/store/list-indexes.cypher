// The names of genesim's indexes, those behind its constraints included.
SHOW INDEXES YIELD name
WHERE name STARTS WITH 'genesim_'
RETURN name
