# Three operators and Prometheus on one machine, to try things. See docs/deploying.md.
x-operator: &operator
  image: nxbft
  build: {context: ../.., dockerfile: deploy/Containerfile}
  entrypoint: [bash, /etc/nxbft/found-and-run]
  restart: on-failure
  stop_grace_period: 20s
  mem_limit: 1g
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  north:
    <<: *operator
    command: [north]
    volumes: ["north:/var/lib/nxbft", "cards:/var/lib/nxbft-shared", "./found-and-run:/etc/nxbft/found-and-run:ro"]
    ports: ["127.0.0.1:7403:7403"]
  south:
    <<: *operator
    command: [south]
    volumes: ["south:/var/lib/nxbft", "cards:/var/lib/nxbft-shared", "./found-and-run:/etc/nxbft/found-and-run:ro"]
    ports: ["127.0.0.1:7413:7403"]
  west:
    <<: *operator
    command: [west]
    volumes: ["west:/var/lib/nxbft", "cards:/var/lib/nxbft-shared", "./found-and-run:/etc/nxbft/found-and-run:ro"]
    ports: ["127.0.0.1:7423:7403"]
  prometheus:
    image: prom/prometheus
    volumes: ["./prometheus.yml:/etc/prometheus/prometheus.yml:ro", "../alerts.yml:/etc/alerts.yml:ro"]
    ports: ["127.0.0.1:9090:9090"]

volumes:
  north:
  south:
  west:
  cards:
