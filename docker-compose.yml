# Put POSTGRES_PASSWORD in a file named .env beside this one. See docs/deployment.md.
services:
  app:
    build: .
    command: ["serve", "--host", "0.0.0.0", "--workers", "2", "--example"]
    environment:
      PEAKSHIFT_DATABASE_URL: postgresql://peakshift@database/peakshift
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      PEAKSHIFT_DATABASE_CONNECTIONS: ${PEAKSHIFT_DATABASE_CONNECTIONS:-}
      PEAKSHIFT_OPERATOR_TOKEN: ${PEAKSHIFT_OPERATOR_TOKEN:-}
      PEAKSHIFT_SECRET_KEY: ${PEAKSHIFT_SECRET_KEY:-}
      PEAKSHIFT_PLAN_INTERVAL_MINUTES: ${PEAKSHIFT_PLAN_INTERVAL_MINUTES:-}
      PEAKSHIFT_PLANS_BEFORE_WAIT: ${PEAKSHIFT_PLANS_BEFORE_WAIT:-}
      PEAKSHIFT_ISSUER: ${PEAKSHIFT_ISSUER:-}
      PEAKSHIFT_ISSUER_JA: ${PEAKSHIFT_ISSUER_JA:-}
      PEAKSHIFT_ADDRESS_CEILING: ${PEAKSHIFT_ADDRESS_CEILING:-}
      PEAKSHIFT_NETWORK_WEIGHT: ${PEAKSHIFT_NETWORK_WEIGHT:-}
      PEAKSHIFT_SESSION_HOURS: ${PEAKSHIFT_SESSION_HOURS:-}
      PEAKSHIFT_RETENTION_DAYS: ${PEAKSHIFT_RETENTION_DAYS:-}
      PEAKSHIFT_TRUSTED_PROXIES: ${PEAKSHIFT_TRUSTED_PROXIES:-}
      PEAKSHIFT_MAX_BODY_BYTES: ${PEAKSHIFT_MAX_BODY_BYTES:-}
      PEAKSHIFT_COMPUTE_PROCESSES: ${PEAKSHIFT_COMPUTE_PROCESSES:-}
      PEAKSHIFT_JOB_LEASE_SECONDS: ${PEAKSHIFT_JOB_LEASE_SECONDS:-}
      PEAKSHIFT_LOG_LEVEL: ${PEAKSHIFT_LOG_LEVEL:-}
      # For fetching feeds. The health check must not go through the proxy.
      HTTP_PROXY: ${HTTP_PROXY:-${http_proxy:-}}
      HTTPS_PROXY: ${HTTPS_PROXY:-${https_proxy:-}}
      ALL_PROXY: ${ALL_PROXY:-${all_proxy:-}}
      NO_PROXY: 127.0.0.1,${NO_PROXY:-${no_proxy:-}}
      SSL_CERT_FILE: ${SSL_CERT_FILE:+/etc/peakshift/trusted.pem}
    volumes:
      - ${SSL_CERT_FILE:-/dev/null}:/etc/peakshift/trusted.pem:ro
    ports:
      - "127.0.0.1:8000:8000"
    depends_on:
      database:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: peakshift
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "peakshift"]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  database:
