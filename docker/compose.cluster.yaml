# Three servers behind HAProxy. The services' names are those in haproxy/nodes.cfg.
name: slosh-cluster

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-node: &node
  <<: *confined
  image: slosh
  pull_policy: never
  environment:
    SLOSH_TOKEN: ${SLOSH_TOKEN:?all nodes need the same token}
    SLOSH_READ_TOKEN: ${SLOSH_READ_TOKEN:-}
  stop_grace_period: 30s

services:
  slosh-0: {<<: *node, volumes: ["data-0:/data"]}
  slosh-1: {<<: *node, volumes: ["data-1:/data"]}
  slosh-2: {<<: *node, volumes: ["data-2:/data"]}
  proxy:
    <<: *confined
    image: haproxy:2.6
    command: [haproxy, -f, /etc/slosh/haproxy.cfg, -f, /etc/slosh/nodes.cfg]
    environment:
      SLOSH_PROXY_LISTEN: 0.0.0.0:8470
      SLOSH_ADMIN_LISTEN: 0.0.0.0:8471
    ports: ["127.0.0.1:8470:8470", "127.0.0.1:8471:8471"]
    volumes: ["./haproxy:/etc/slosh:ro"]

volumes:
  data-0:
  data-1:
  data-2:
