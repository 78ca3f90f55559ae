%YAML 1.2
---
# Tide gauges.
defaults: &defaults
  interval: 3600
  checked: true
  url: https://example.org/tides#latest

gauges:
  - name: "Skagen\tNord"
    <<: *defaults
    place: {north: 57.72, "east":10.59}
    note: It's on the pier,
      "behind" the light
  - name: 'Rømø''s dam'
    since: !!timestamp 2024-05-01
    script: | # run hourly
      read: level
      # no comment
    ports: [/dev/ttyUSB0, ~]
