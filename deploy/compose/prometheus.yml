global:
  scrape_interval: 5s
  evaluation_interval: 5s
rule_files: [../alerts.yml]
scrape_configs:
  - job_name: nxbft
    static_configs:
      - targets: ["north:7403", "south:7403", "west:7403"]
