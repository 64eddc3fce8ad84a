# PostgreSQL and a scheduler for the job files in jobs/.
# Set POSTGRES_PASSWORD and RECOMMENDER_PASSWORD, then: docker compose -f jobs/deploy/compose.yaml up

name: recommender

x-recommender: &recommender
  build:
    context: ../..
    dockerfile: jobs/deploy/Dockerfile
  init: true
  environment:
    RECOMMENDER_DATABASE_URL: postgresql://recommender@database/recommender
    PGPASSWORD: ${RECOMMENDER_PASSWORD:?set RECOMMENDER_PASSWORD}
    RECOMMENDER_LOG_FORMAT: json

services:
  database:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_DB: recommender
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
      RECOMMENDER_PASSWORD: ${RECOMMENDER_PASSWORD:?set RECOMMENDER_PASSWORD}
    volumes:
      - data:/var/lib/postgresql/data
      - ./job-role.sql:/docker-entrypoint-initdb.d/1-job-role.sql:ro
      - ./job-password.sql:/docker-entrypoint-initdb.d/2-job-password.sql:ro
    healthcheck:
      # Over TCP: while the image initialises, its server answers on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 2s
      retries: 30

  upgrade:
    <<: *recommender
    command: [db, upgrade]
    depends_on:
      database:
        condition: service_healthy

  scheduler:
    <<: *recommender
    command: [schedule, --metrics-port=9187, --metrics-address=0.0.0.0]
    restart: unless-stopped
    stop_grace_period: 45s
    ports:
      - 127.0.0.1:9187:9187
    volumes:
      - ..:/etc/recommender/jobs:ro
      - compiled:/var/cache/recommender
    depends_on:
      upgrade:
        condition: service_completed_successfully

volumes:
  data:
  compiled:
