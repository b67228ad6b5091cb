# Neo4j and genesim in containers. From the repository's root:
#   export NEO4J_PASSWORD=...   (8 characters or more, without a slash)
#   docker compose -f docker/compose.yaml run --rm genesim grow yeast --preset yeast
name: genesim

services:
  neo4j:
    image: neo4j:5.26-community
    # The image turns NEO4J_* variables into settings, so the client's must stay out of here.
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more}
      NEO4J_server_memory_heap_max__size: ${GENESIM_HEAP:-2G}
      NEO4J_server_memory_pagecache_size: ${GENESIM_PAGE_CACHE:-1G}
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
    ports:
      - 127.0.0.1:7687:7687
      - 127.0.0.1:7474:7474
    volumes:
      - data:/data
    # The image has no check of its own. HTTP comes up last, and asking it takes no password.
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/7474"]
      interval: 2s
      retries: 5
      start_period: 15m

  genesim:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # A command rather than a service: `up` starts Neo4j alone, and `run genesim` both.
    profiles: [command]
    init: true
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
    # Files are read and written in the folder that compose is called from, as its owner.
    user: ${GENESIM_USER:-1000:1000}
    volumes:
      - ${PWD:-..}:/files
      - cache:/cache

volumes:
  data:
  cache:
