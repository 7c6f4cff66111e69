# From the top of the repository: docker build -f docker/Dockerfile -t slosh .
ARG BASE=debian:12-slim

FROM ${BASE} AS libraries
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        libegl1 libegl-mesa0 libgl1-mesa-dri libgles2 libchipmunk7 libcjson1 libdeflate0 libgif7 \
        libjpeg62-turbo libkissfft-float131 liblcms2-2 libmicrohttpd12 libnettle8 libopenh264-7 libsqlite3-0 \
        libwebp7 libwebpdemux2 libwebpmux3 libwslay1 libxxhash0 \
    && apt-get clean && rm -rf /var/lib/apt/lists/*

FROM libraries AS build
WORKDIR /src
# Before the source, so that a change to it does not install the compiler again.
COPY tools/packages tools/packages
RUN tools/packages build
COPY . .
RUN meson setup build -Dstrip=true && meson install -C build

FROM libraries
COPY --from=build /usr/local/bin/slosh /usr/local/bin/slosh
RUN groupadd --gid 10001 slosh \
    && useradd --uid 10001 --gid 10001 --no-log-init --no-create-home --home-dir /data --shell /usr/sbin/nologin slosh \
    && install -d -o 10001 -g 10001 /data
# A number, so that Kubernetes can verify runAsNonRoot.
USER 10001:10001
ENV SLOSH_LISTEN=0.0.0.0:8470 \
    SLOSH_DATA_DIR=/data \
    SLOSH_WARM_UP=1 \
    MESA_SHADER_CACHE_DIR=/data/shader-cache
# Mesa uses only a cache that it can write, so it lives in the volume. A new volume starts as a copy of this.
# The server's own warm-up and health check fill it. A shader read from the cache can lead to new entries, so
# that takes a few starts to settle.
RUN set -e; mkdir /data/seed; mkfifo /data/seed/output; \
    for start in 1 2 3 4; do \
        slosh serve --listen 127.0.0.1:0 --data-dir /data/seed >/data/seed/output & \
        read -r line </data/seed/output; \
        slosh health "${line##* }"; \
        kill $!; wait $!; \
    done; \
    rm -r /data/seed
VOLUME /data
EXPOSE 8470
HEALTHCHECK --interval=10s --timeout=10s --start-period=60s CMD ["slosh", "health"]
ENTRYPOINT ["slosh"]
CMD ["serve"]
