# A cluster on one machine:
#   APICALIS_API_KEYS=KEY POSTGRES_PASSWORD=PASSWORD docker compose up --scale worker=2
name: apicalis

x-store: &store
  APICALIS_DATABASE: postgresql://apicalis@postgres/apicalis
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
  APICALIS_BROKER: redis://redis:6379/0

x-apicalis: &apicalis
  build: .
  restart: unless-stopped
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started

services:
  web:
    <<: *apicalis
    command: serve
    environment:
      <<: *store
      APICALIS_API_KEYS: ${APICALIS_API_KEYS:?set APICALIS_API_KEYS}
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *apicalis
    command: worker
    environment: *store
    healthcheck:
      disable: true # The image's check is of the HTTP service.

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: apicalis
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - store:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=apicalis"]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""] # It holds nothing that the store does not.

volumes:
  store:
