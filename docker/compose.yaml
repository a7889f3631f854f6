# docker compose -f docker/compose.yaml up
# Starts the server with TLS and a token, and runs the demo against it.

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-nexttouch: &nexttouch
  <<: *confined
  build:
    context: ..
    dockerfile: docker/Dockerfile
    target: server
    args: [BASE, NPM_CONFIG_REGISTRY]
  env_file: credentials.env

services:
  credentials:
    <<: *confined
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: credentials
      args: [BASE]
    network_mode: none
    volumes: ["nexttouch-credentials:/credentials"]

  server:
    <<: *nexttouch
    depends_on:
      credentials: {condition: service_completed_successfully}
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    volumes: ["nexttouch-credentials:/credentials:ro", "nexttouch-data:/data"]
    tmpfs: [/tmp]
    restart: unless-stopped

  demo:
    <<: *nexttouch
    depends_on:
      server: {condition: service_healthy}
    entrypoint: [nexttouch]
    command: [demo]
    environment:
      NEXTTOUCH_SERVER: server:50051
    volumes: ["nexttouch-credentials:/credentials:ro"]
    healthcheck: {disable: true}

volumes:
  nexttouch-credentials:
  nexttouch-data:
