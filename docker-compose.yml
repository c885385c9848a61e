# Needs FORNADA_SECRET_KEY and POSTGRES_PASSWORD, in the environment or in .env. See docs/operations.md.
name: fornada

x-fornada: &fornada
  build: .
  init: true
  restart: unless-stopped
  volumes: ["data:/data"]
  environment:
    DATABASE_URL: postgres://fornada@postgres/fornada
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    REDIS_URL: redis://redis:6379/0
    FORNADA_SECRET_KEY: ${FORNADA_SECRET_KEY:?set FORNADA_SECRET_KEY to 50 or more random characters}
    FORNADA_HOSTS: ${FORNADA_HOSTS:-}
    FORNADA_LANGUAGE: ${FORNADA_LANGUAGE:-en}
    FORNADA_HTTPS: ${FORNADA_HTTPS:-false}
    FORNADA_KEEP_DAYS: ${FORNADA_KEEP_DAYS:-30}
    FORNADA_RATE_LIMIT: ${FORNADA_RATE_LIMIT:-1200}
    FORNADA_LOG_LEVEL: ${FORNADA_LOG_LEVEL:-INFO}
    FORNADA_WEB_PROCESSES: ${FORNADA_WEB_PROCESSES:-}
    BIND: 0.0.0.0:8000
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  migrate:
    <<: *fornada
    command: ["fornada", "manage", "migrate"]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *fornada
    command: ["sh", "-c", "exec gunicorn dss.wsgi --bind $$BIND --config python:dss.ops.gunicorn"]
    ports: ["${FORNADA_LISTEN:-127.0.0.1:8000}:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import os, urllib.request as web; web.urlopen(f"http://127.0.0.1:{os.environ['BIND'].split(':')[1]}/healthz")
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *fornada
    command: ["fornada", "worker"]
    cpu_shares: 128  # searches give way to pages when the cores are full
    deploy:
      replicas: ${FORNADA_WORKERS:-1}
    healthcheck:
      test: ["CMD", "fornada", "worker", "--check"]
      interval: 60s
      timeout: 30s
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    volumes: ["postgres:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: fornada
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "fornada"]
      interval: 5s

  # It holds only nudges and rate counters, so it needs no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
  postgres:
