# docker compose up: the service on http://127.0.0.1:8000, and Postgres. docs/deployment.md has the rest.

# The volumes are found by this name, from any folder. A second installation sets COMPOSE_PROJECT_NAME in .env.
name: nextmeasure

x-image: &image
  image: ${COMPOSE_PROJECT_NAME:-nextmeasure}-service
  # `password` builds it. A registry's image of that name would be a stranger's.
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-server: &server
  <<: *image
  # Inside a container it must listen on every address. `ports` keeps it to this machine, and with no key
  # NEXTMEASURE_ALLOWED_HOSTS keeps the check of the Host header on. A key, once set, is always required.
  command: [nextmeasure, serve, --host, 0.0.0.0, --open, --workers, "${NEXTMEASURE_WORKERS:-1}"]
  environment:
    DATABASE_PASSWORD_FILE: /secrets/database-password
    NEXTMEASURE_DATABASE_URL: postgresql://nextmeasure@database:5432/nextmeasure
    NEXTMEASURE_ALLOWED_HOSTS: ${NEXTMEASURE_ALLOWED_HOSTS:-localhost}
    NEXTMEASURE_API_KEY: ${NEXTMEASURE_API_KEY:-}
    NEXTMEASURE_BUSY_SECONDS: ${NEXTMEASURE_BUSY_SECONDS:-}
    NEXTMEASURE_CACHE_MB: ${NEXTMEASURE_CACHE_MB:-}
    NEXTMEASURE_DASK_ADDRESS: ${NEXTMEASURE_DASK_ADDRESS:-}
    NEXTMEASURE_LOG_REQUESTS: ${NEXTMEASURE_LOG_REQUESTS:-}
    NEXTMEASURE_MAX_BODY_MB: ${NEXTMEASURE_MAX_BODY_MB:-}
    NEXTMEASURE_SIMULATION_PROCESSES: ${NEXTMEASURE_SIMULATION_PROCESSES:-}
  volumes: ["secrets:/secrets:ro"]
  depends_on:
    database: {condition: service_healthy}
  healthcheck:
    test: [CMD, check-ready, "8000"]
    interval: 10s
    timeout: 10s
    start_period: 180s
  stop_grace_period: 70s

services:
  service:
    <<: *server
    ports: ["127.0.0.1:${NEXTMEASURE_PORT:-8000}:8000"]

  # Every other service waits for this one, so it alone builds the image: two builds of one name can collide.
  password:
    <<: *image
    build: .
    pull_policy: build
    command: [make-password, /secrets/database-password]
    volumes: ["secrets:/secrets"]
    network_mode: none
    healthcheck: {disable: true}
    restart: "no"

  database:
    image: postgres:16-bookworm
    user: postgres
    environment:
      POSTGRES_USER: nextmeasure
      POSTGRES_PASSWORD_FILE: /secrets/database-password
    volumes: ["database:/var/lib/postgresql/data", "secrets:/secrets:ro"]
    depends_on:
      password: {condition: service_completed_successfully}
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on its socket before it is ready.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, nextmeasure]
      interval: 2s
      timeout: 5s
      retries: 30
    restart: unless-stopped

  replica:
    <<: *server
    profiles: [replicas]
    deploy:
      replicas: ${NEXTMEASURE_REPLICAS:-2}

  proxy:
    image: nginxinc/nginx-unprivileged:1.28-alpine
    profiles: [replicas]
    ports: ["127.0.0.1:${NEXTMEASURE_PROXY_PORT:-8080}:8080"]
    volumes: ["./docker/nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    depends_on:
      replica: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]
      interval: 10s
      timeout: 10s
    restart: unless-stopped

  # Dask runs whatever it is sent, so its ports are never published.
  scheduler:
    <<: *image
    profiles: [dask]
    command: [dask, scheduler, --host, 0.0.0.0, --port, "8786", --no-dashboard]
    depends_on:
      password: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8786), 5)"]
      interval: 10s
      start_period: 30s

  dask-worker:
    <<: *image
    profiles: [dask]
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    depends_on:
      scheduler: {condition: service_healthy}
    healthcheck: {disable: true}
    deploy:
      replicas: ${NEXTMEASURE_DASK_WORKERS:-2}

volumes:
  database:
  secrets:
