# Set POSTGRES_PASSWORD and UPICK_ADMIN_KEY, in the environment or in .env. Neither has a default.
x-upick: &upick
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 40s
  depends_on:
    postgres:
      condition: service_healthy

# The password goes apart from the address, so that it may hold any character.
x-database: &database
  UPICK_DATABASE_URL: postgresql://upick@postgres/upick
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}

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
      <<: *database
      UPICK_ADMIN_KEY: ${UPICK_ADMIN_KEY:?set UPICK_ADMIN_KEY}
    ports:
      - "${UPICK_PORT:-8000}:8000"

  worker:
    <<: *upick
    command: ["worker"]
    environment: *database
    # Niceness does not reach across containers; this lets the API come first.
    cpu_shares: 128
    healthcheck:
      disable: true

volumes:
  postgres:
