# Workers that run a simulator. Copy this to docker-compose.override.yml, and put in your own.

services:
  worker:
    build:
      args:
        APT_PACKAGES: ngspice
    volumes:
      - ./examples/amplifier:/study:ro,z
    # A worker runs only the commands of the files that --plugin names.
    command:
      - worker
      - --jobs=${WORKER_JOBS:-1}
      - --lease=${WORKER_LEASE:-30}
      - --plugin=/study/amplifier.toml
