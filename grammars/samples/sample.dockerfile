# syntax=docker/dockerfile:1
ARG VERSION=3.12
FROM --platform=$BUILDPLATFORM python:${VERSION}-slim AS build

ENV STATION="Skagen Nord" \
    INTERVAL=3600
RUN --mount=type=cache,target=/root/.cache apt-get update \
    # The gauge's driver needs a compiler.
    && if [ -n "$STATION" ]; then apt-get install -y gcc; fi

RUN <<EOF
for port in /dev/ttyUSB*; do echo "$port"; done
EOF
COPY <<EOF /etc/gauge.conf
USER isn't an instruction here
EOF

EXPOSE 8080
CMD ["gauge", "--serve"]
