# Set POSTGRES_PASSWORD and UPICK_ADMIN_KEY, in the environment or in .env. Neither has a default.
x-upick: &upick
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 40s
  depends_on:
    postgres:
      condition: service_healthy

x-settings: &settings
  # The password goes apart from the address, so that it may hold any character.
  UPICK_DATABASE_URL: postgresql://upick@postgres/upick
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
  # Each of these is passed on if the environment or .env sets it.
  FORWARDED_ALLOW_IPS:
  UPICK_HISTORY_RETENTION_DAYS:
  UPICK_EVENT_RETENTION_DAYS:
  UPICK_MAX_UPLOAD_MB:
  UPICK_MAX_IN_FLIGHT:
  UPICK_POOL_SIZE:
  UPICK_POOL_TIMEOUT_SECONDS:
  UPICK_STATEMENT_TIMEOUT_SECONDS:
  UPICK_DRAIN_SECONDS:
  UPICK_WORKER_TIMEOUT_SECONDS:
  UPICK_LOG_FORMAT:
  UPICK_LOG_LEVEL:

services:
  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: upick
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that creates the database answers on the socket too early.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=upick"]
      interval: 5s
      retries: 20

  api:
    <<: *upick
    command: ["serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker"]
    environment:
      <<: *settings
      UPICK_ADMIN_KEY: ${UPICK_ADMIN_KEY:?set UPICK_ADMIN_KEY}
    ports:
      - "${UPICK_PORT:-8000}:8000"
    volumes:
      - backups:/var/lib/upick

  worker:
    <<: *upick
    command: ["worker"]
    environment: *settings
    # Niceness does not reach across containers; this lets the API come first.
    cpu_shares: 128
    healthcheck:
      disable: true

volumes:
  postgres:
  backups:
