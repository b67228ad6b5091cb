// The folder in which the server keeps its databases.
SHOW SETTINGS 'server.directories.data' YIELD value
