# Build from the project's root: docker build -f docker/Dockerfile -t nexttouch .
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/lib scripts/lib
COPY scripts/packages scripts/packages
# Slim images drop /usr/share/doc, and the package takes its libraries' licences from there.
RUN echo 'path-include /usr/share/doc/*/copyright' >/etc/dpkg/dpkg.cfg.d/zz-licences \
    && bash -c 'source scripts/lib/common.sh && install_packages build package'
COPY . .
# Both are optional: an npm mirror, and the CA that vouches for it.
ARG NPM_CONFIG_REGISTRY
RUN --mount=type=secret,id=npm-ca \
    if [ -s /run/secrets/npm-ca ]; then export NODE_EXTRA_CA_CERTS=/run/secrets/npm-ca; fi \
    && scripts/package

FROM ${BASE} AS unprivileged
RUN groupadd --gid 10001 nexttouch \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin nexttouch \
    && install -d -o nexttouch -g nexttouch -m 700 /data /credentials

# Runs once, before the server, so that the server's image needs no openssl command.
FROM unprivileged AS credentials
RUN apt-get update \
    && apt-get install -y --no-install-recommends openssl \
    && rm -rf /var/lib/apt/lists/*
COPY docker/make-credentials /usr/local/bin/
USER 10001:10001
ENTRYPOINT ["make-credentials", "/credentials"]

FROM unprivileged AS server
# The package names the libraries that the programs need, and nothing else is installed.
RUN --mount=type=bind,from=build,source=/src/build/packages,target=/mnt \
    echo 'path-include /usr/share/doc/nexttouch/*' >/etc/dpkg/dpkg.cfg.d/zz-licences \
    && apt-get update \
    && apt-get install -y --no-install-recommends /mnt/nexttouch_*.deb \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/*
USER 10001:10001
# On these addresses the server starts only with TLS and authentication, or with --insecure.
ENV NEXTTOUCH_SERVER_LISTEN=0.0.0.0:50051 \
    NEXTTOUCH_SERVER_HTTP=0.0.0.0:8080 \
    NEXTTOUCH_SERVER_DATA_DIR=/data \
    NEXTTOUCH_SERVER=127.0.0.1:50051
VOLUME /data
EXPOSE 50051 8080
HEALTHCHECK --interval=10s --timeout=10s --start-period=10s CMD ["nexttouch", "health"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["nexttouch-server"]
