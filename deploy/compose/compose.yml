# Three nodes, a floating reflector and two BIRD routers, on a network with no way out.
x-node: &node
  image: heliostat
  build: { context: ../.., dockerfile: deploy/container/Dockerfile }
  # Docker gives capabilities to root only, and these two move the floating address.
  user: "0"
  cap_drop: [ALL]
  cap_add: [NET_ADMIN, NET_RAW]
  environment: { HELIOSTAT_JAVA_OPTS: -Xmx512m }
  volumes: ["./heliostat.conf:/etc/heliostat/heliostat.conf:ro"]

x-router: &router
  image: heliostat-lab-router
  build: { context: ., dockerfile: router.Dockerfile }

services:
  a:
    <<: *node
    command: run --config /etc/heliostat/heliostat.conf --node a
    networks: { lab: { ipv4_address: 192.0.2.11 } }
  b:
    <<: *node
    command: run --config /etc/heliostat/heliostat.conf --node b
    networks: { lab: { ipv4_address: 192.0.2.12 } }
  c:
    <<: *node
    command: run --config /etc/heliostat/heliostat.conf --node c
    networks: { lab: { ipv4_address: 192.0.2.13 } }
  east:
    <<: *router
    volumes: ["./east.bird:/etc/bird/bird.conf:ro", "./client.bird:/etc/bird/client.bird:ro"]
    networks: { lab: { ipv4_address: 192.0.2.21 } }
  west:
    <<: *router
    volumes: ["./west.bird:/etc/bird/bird.conf:ro", "./client.bird:/etc/bird/client.bird:ro"]
    networks: { lab: { ipv4_address: 192.0.2.22 } }

networks:
  lab:
    internal: true
    ipam:
      config: [{ subnet: 192.0.2.0/24 }]
