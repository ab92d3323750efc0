# Two clusters of three nodes, joined by one slow link.
#
#   tram topo route topologies/two-clusters.yaml west-2 east-2
#   tram run torus --sync timewarp --mapping graph --machine topologies/two-clusters.yaml
format: 1

# A node is a name, or a name with a host and a speed. These all run on this
# computer; to move one, write {name: east-0, host: me@east.example.org}.
nodes:
  - west-0
  - west-1
  - west-2
  # Twice as fast, so block, strip and graph give them twice the entities.
  - {name: east-0, speed: 2}
  - {name: east-1, speed: 2}
  - {name: east-2, speed: 2}

# Each link carries both directions.
links:
  - [west-0, west-1]
  - [west-0, west-2]
  - [west-1, west-2]
  - [east-0, east-1]
  - [east-0, east-2]
  - [east-1, east-2]
  - {from: west-0, to: east-0, delay: 1.4ms, rate: 10Mbit}
