# One server. Without SLOSH_TOKEN it makes a token up at each start, and logs it.
name: slosh
services:
  slosh:
    image: slosh
    build: {context: .., dockerfile: docker/Dockerfile}
    ports: ["127.0.0.1:8470:8470"]
    environment:
      SLOSH_TOKEN: ${SLOSH_TOKEN:-}
      SLOSH_READ_TOKEN: ${SLOSH_READ_TOKEN:-}
    volumes: ["data:/data"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    restart: unless-stopped
volumes:
  data:
