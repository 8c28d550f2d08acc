# echo LINKSPACE_WRITE_KEYS=$(openssl rand -hex 24) > .env
# docker compose up --build --scale worker=4

x-linkspace: &linkspace
  build: .
  restart: unless-stopped
  init: true
  depends_on: [redis]

x-settings: &settings
  LINKSPACE_REDIS_URL: redis://redis:6379/0

services:
  redis:
    image: redis:7
    restart: unless-stopped
    command:
      [redis-server, --appendonly, "yes", --appendfsync, always, --save, "",
       --maxmemory-policy, noeviction]
    volumes: ["jobs:/data"]

  api:
    <<: *linkspace
    command: [api, --host, 0.0.0.0]
    environment:
      <<: *settings
      LINKSPACE_WRITE_KEYS: ${LINKSPACE_WRITE_KEYS:?Put a key in .env, as docs/operations.md shows}
      LINKSPACE_READ_KEYS: ${LINKSPACE_READ_KEYS:-}
      LINKSPACE_CORS_ORIGINS: ${LINKSPACE_CORS_ORIGINS:-}
      LINKSPACE_STORE_DISK: /store
    # Only so that it can see when the disk fills.
    volumes: ["jobs:/store:ro"]
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *linkspace
    command: [worker]
    environment: *settings
    deploy:
      replicas: 2

volumes:
  jobs:
