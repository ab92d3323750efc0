format: 1
nodes:
  - "Zürich"
  - {name: west-1, host: "me@big.example.org", speed: 2.5}
  - "=1+1 \"b\""
  - "no"
  - 7
  - "1.0"
  - alone
links:
  - ["Zürich", west-1]
  - {from: "Zürich", to: "=1+1 \"b\"", delay: 1.4ms, rate: 10Mbit}
  - {from: west-1, to: "=1+1 \"b\"", delay: 20us}
  - {from: "=1+1 \"b\"", to: "no", rate: 1.5Gbit}
  - ["no", 7]
  - {from: 7, to: "1.0", delay: 1m30s}
routes:
  - {at: "Zürich", to: "=1+1 \"b\"", via: west-1}
