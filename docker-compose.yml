# PostgreSQL, MLflow and workers. docs/clusters.md is the guide, and .env.example lists the variables.

x-feasilab: &feasilab
  build:
    context: .
    args:
      PYTHON_IMAGE: ${PYTHON_IMAGE:-python:3.11-slim-bookworm}
  init: true

# Passwords go in PGPASSWORD and not into a URL, where some characters would need escaping.
x-environment: &environment
  FEASILAB_DB: postgresql://feasilab@postgres/feasilab
  PGPASSWORD: ${FEASILAB_DB_PASSWORD:-feasilab}
  MLFLOW_TRACKING_URI: http://mlflow:5000

services:
  postgres:
    image: ${POSTGRES_IMAGE:-postgres:15-bookworm}
    command: [postgres, -c, max_connections=300]
    environment:
      # From version 18 the image keeps its data elsewhere, unless it is told.
      PGDATA: /var/lib/postgresql/data
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-postgres}
      FEASILAB_DB_PASSWORD: ${FEASILAB_DB_PASSWORD:-feasilab}
      MLFLOW_DB_PASSWORD: ${MLFLOW_DB_PASSWORD:-mlflow}
      ANALYST_PASSWORD: ${ANALYST_PASSWORD:-analyst}
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    volumes:
      - database:/var/lib/postgresql/data
      - ./docker/roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro,z
    shm_size: 256m
    healthcheck:
      # Over TCP, which opens only once the roles exist.
      test: [CMD, pg_isready, --quiet, --host, 127.0.0.1, --username, postgres]
      interval: 3s
      timeout: 10s
      start_period: 2m
    restart: unless-stopped

  migrate:
    <<: *feasilab
    command: [db, upgrade]
    environment: *environment
    depends_on:
      postgres:
        condition: service_healthy

  mlflow:
    <<: *feasilab
    entrypoint: [mlflow, server]
    command:
      - --host=0.0.0.0
      - --port=5000
      - --workers=2
      - --allowed-hosts=mlflow:5000,localhost:*,127.0.0.1:*
      - --artifacts-destination=/home/feasilab/artifacts
      - --uvicorn-opts=--no-access-log
    environment:
      MLFLOW_BACKEND_STORE_URI: postgresql+psycopg://mlflow@postgres/mlflow
      PGPASSWORD: ${MLFLOW_DB_PASSWORD:-mlflow}
      # Its job runners would take 9 more processes and 2.5 GB.
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false"
    ports:
      - "127.0.0.1:${MLFLOW_PORT:-5000}:5000"
    volumes:
      - artifacts:/home/feasilab/artifacts
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection("127.0.0.1", 5000); c.request("GET", "/health"); exit(c.getresponse().status != 200)
      interval: 10s
      timeout: 10s
      start_period: 3m
    restart: unless-stopped

  # Workers do not wait for MLflow: what it misses stays in the outbox.
  worker:
    <<: *feasilab
    command: [worker, --jobs, "${WORKER_JOBS:-1}", --lease, "${WORKER_LEASE:-30}"]
    environment: *environment
    volumes:
      - suites:/home/feasilab/data
      # The folders in which programs ran, and the copies of plugins.
      - home:/home/feasilab/.feasilab
    depends_on:
      migrate:
        condition: service_completed_successfully
    healthcheck:
      test: [CMD, feasilab, sql, SELECT 1]
      interval: 30s
      timeout: 30s
    restart: unless-stopped

volumes:
  database:
  artifacts:
  suites:
  home:
