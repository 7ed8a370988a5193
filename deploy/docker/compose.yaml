# A coordinator, two workers and a reducer. See docs/deployment.md.
x-role: &role
  image: ${BETWIXT_IMAGE:-betwixt}
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s

x-environment: &environment
  BETWIXT_CLUSTER_TOKEN: ${BETWIXT_CLUSTER_TOKEN:?set it to a long random text}
  BETWIXT_COORDINATOR: coordinator:7071
  BETWIXT_DATA_DIR: /var/lib/betwixt/data

services:
  coordinator:
    <<: *role
    command: [coordinator, "--listen=0.0.0.0:7070", "--cluster-listen=0.0.0.0:7071", --workers=2]
    environment:
      <<: *environment
      BETWIXT_TOKEN: ${BETWIXT_TOKEN:?set it to a long random text}
      BETWIXT_WINDOW:
    ports: ["127.0.0.1:${BETWIXT_PORT:-7070}:7070"]
    volumes: ["coordinator:/var/lib/betwixt"]

  worker:
    <<: *role
    command: [worker, "--listen=0.0.0.0:7072"]
    environment: *environment
    volumes: [/var/lib/betwixt]
    deploy: { replicas: 2 }

  reducer:
    <<: *role
    command: [reducer, --id=reducer, "--listen=0.0.0.0:7073", "--advertise=reducer:7073"]
    environment: *environment
    volumes: ["reducer:/var/lib/betwixt"]

  # Follows a Kafka topic. A variable without a value is passed on if it is set.
  kafka:
    <<: *role
    profiles: [kafka]
    command: [send]
    environment:
      BETWIXT_SERVER: coordinator:7070
      BETWIXT_TOKEN:
      BETWIXT_KAFKA:
      BETWIXT_TOPIC:
      BETWIXT_KAFKA_TLS:
      BETWIXT_KAFKA_SASL:
      BETWIXT_KAFKA_USER:
      BETWIXT_KAFKA_PASSWORD:
      BETWIXT_SKIP_BAD:
      BETWIXT_SKIP_REMOVED:

  prometheus:
    profiles: [monitoring]
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v3.5.0}
    restart: unless-stopped
    environment:
      BETWIXT_TOKEN: ${BETWIXT_TOKEN}
    # Prometheus takes a token only from a file.
    entrypoint:
      - /bin/sh
      - -c
      - printf %s "$$BETWIXT_TOKEN" > /tmp/token && exec prometheus --config.file=/etc/betwixt/prometheus.yaml --storage.tsdb.path=/prometheus
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]
    volumes: ["../prometheus:/etc/betwixt:ro", "prometheus:/prometheus"]

volumes:
  coordinator:
  reducer:
  prometheus:
