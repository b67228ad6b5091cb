# The genesim command. It talks to the Neo4j in NEO4J_URI, which compose.yaml provides.
FROM python:3.12-slim

COPY . /source
RUN pip install --no-cache-dir "/source[cluster]" \
    && install -d -m 1777 /cache /files

# Compiled kernels and fonts are cached where any user id can write.
ENV HOME=/cache NUMBA_CACHE_DIR=/cache/numba
USER 1000:1000
WORKDIR /files
ENTRYPOINT ["genesim"]
CMD ["--help"]
