# echo LINKSPACE_WRITE_KEYS=$(openssl rand -hex 24) > .env
# docker compose up --build --scale worker=4

x-linkspace: &linkspace
  build: .
  restart: unless-stopped
  init: true
  depends_on:
    redis: {condition: service_healthy}

# A setting that .env leaves out keeps its default.
x-settings: &settings
  LINKSPACE_REDIS_URL: redis://redis:6379/0
  LINKSPACE_FILES_URL: /files
  LINKSPACE_WORKER_MEMORY: ${LINKSPACE_WORKER_MEMORY:-}
  LINKSPACE_MAX_RUN_SECONDS: ${LINKSPACE_MAX_RUN_SECONDS:-}
  LINKSPACE_MAX_UNPACKED_BYTES: ${LINKSPACE_MAX_UNPACKED_BYTES:-}
  LINKSPACE_MAX_NESTING: ${LINKSPACE_MAX_NESTING:-}
  LINKSPACE_MAX_LINKS: ${LINKSPACE_MAX_LINKS:-}
  LINKSPACE_MIN_FREE_BYTES: ${LINKSPACE_MIN_FREE_BYTES:-}
  LINKSPACE_LEASE_SECONDS: ${LINKSPACE_LEASE_SECONDS:-}
  LINKSPACE_TASK_EVENTS: ${LINKSPACE_TASK_EVENTS:-}
  LINKSPACE_LOG_LEVEL: ${LINKSPACE_LOG_LEVEL:-}

x-worker: &worker
  <<: *linkspace
  environment: *settings
  volumes: ["files:/files", "kernels:/home/linkspace/.cache"]
  healthcheck:
    test: [CMD-SHELL, 'celery -A linkspace_worker status | grep -q "@$$(hostname): OK"']
    interval: 60s
    start_period: 180s

services:
  redis:
    image: redis:7
    restart: unless-stopped
    command:
      [redis-server, --appendonly, "yes", --appendfsync, always, --save, "",
       --maxmemory-policy, noeviction]
    volumes: ["jobs:/data"]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  api:
    <<: *linkspace
    command: [api, --host, 0.0.0.0]
    environment:
      <<: *settings
      LINKSPACE_WRITE_KEYS: ${LINKSPACE_WRITE_KEYS:?Put a key in .env, as docs/operations.md shows}
      LINKSPACE_READ_KEYS: ${LINKSPACE_READ_KEYS:-}
      LINKSPACE_CORS_ORIGINS: ${LINKSPACE_CORS_ORIGINS:-}
      LINKSPACE_ROOT_PATH: ${LINKSPACE_ROOT_PATH:-}
      LINKSPACE_MAX_BODY_BYTES: ${LINKSPACE_MAX_BODY_BYTES:-}
      LINKSPACE_MAX_UPLOAD_BYTES: ${LINKSPACE_MAX_UPLOAD_BYTES:-}
      LINKSPACE_MAX_NODES: ${LINKSPACE_MAX_NODES:-}
      LINKSPACE_MAX_WORK: ${LINKSPACE_MAX_WORK:-}
      LINKSPACE_MAX_QUEUE: ${LINKSPACE_MAX_QUEUE:-}
      LINKSPACE_MAX_STORED_BYTES: ${LINKSPACE_MAX_STORED_BYTES:-}
      LINKSPACE_STORE_DISK: /store
    # Redis's volume is only here so that the API can see when that disk fills.
    volumes: ["files:/files", "jobs:/store:ro"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/healthz').raise_for_status()"]
      interval: 15s

  worker:
    <<: *worker
    command: [worker]
    deploy:
      replicas: 2

  # So that a small job overtakes a long unit.
  quick-worker:
    <<: *worker
    command: [worker, --queues, quick]

volumes:
  jobs:
  files:
  kernels:
