# Start with `make up`, which writes the passwords to .env. docs/operating/deploy.md has the rest.
name: rankmix

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: { max-size: 20m, max-file: "5" }

x-rankmix: &rankmix
  <<: *service
  image: rankmix:local
  pull_policy: never
  env_file: .env
  environment:
    RANKMIX_DATABASE_URL: postgresql://rankmix:${DATABASE_PASSWORD:?run make up}@postgres:5432/rankmix
    RANKMIX_BROKER_URL: redis://:${REDIS_PASSWORD:?run make up}@redis:6379/0
    # .env holds these too, and rankmix has no use for them.
    POSTGRES_PASSWORD: ""
    BI_PASSWORD: ""
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
  init: true
  read_only: true
  tmpfs: [/tmp]
  volumes: ["kernels:/var/cache/rankmix"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s

services:
  api:
    <<: *rankmix
    build: .
    command: [rankmix, serve, --host, 0.0.0.0, --port, "8000"]
    ports: ["${API_ADDRESS:-127.0.0.1}:${API_PORT:-8000}:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - |
          import http.client, sys
          api = http.client.HTTPConnection("127.0.0.1:8000")
          api.request("GET", "/readyz")
          answer = api.getresponse()
          print(answer.read().decode())
          sys.exit(answer.status != 200)
      interval: 15s
      timeout: 15s
      start_period: 60s

  worker:
    <<: *rankmix
    command: [rankmix, worker]
    deploy:
      replicas: ${WORKERS:-1}
    healthcheck:
      test: [CMD, python, -m, rankmix.worker.health]
      interval: 30s
      timeout: 20s
      start_period: 60s

  postgres:
    <<: *service
    image: postgres:17
    # A statement's parameters, and the details that a terse log leaves out, can hold patients' rows.
    command:
      [postgres, -c, max_connections=200, -c, log_error_verbosity=terse, -c, log_parameter_max_length=0]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make up}
      DATABASE_PASSWORD: ${DATABASE_PASSWORD:?run make up}
    configs:
      - { source: first-start, target: /docker-entrypoint-initdb.d/rankmix.sql }
    volumes: ["database:/var/lib/postgresql/data"]
    shm_size: 256m
    stop_grace_period: 60s
    healthcheck:
      # Over TCP, because a first start runs a temporary server on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres]
      interval: 5s
      start_period: 60s

  redis:
    <<: *service
    image: redis:8
    # Nothing is saved: workers find the queued jobs again in the database.
    command:
      [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?run make up}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run make up}
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s

configs:
  # The service owns its database, but is no superuser.
  first-start:
    content: |
      \getenv password DATABASE_PASSWORD
      CREATE ROLE rankmix LOGIN PASSWORD :'password';
      CREATE DATABASE rankmix OWNER rankmix;

volumes:
  database:
  kernels:
