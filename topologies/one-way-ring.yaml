# A ring of four whose messages all travel clockwise, by explicit routes.
#
#   tram topo route topologies/one-way-ring.yaml north west
format: 1

# Without a list of nodes, the links name them.
links:
  - [north, east]
  - [east, south]
  - [south, west]
  - [west, north]

# A route is one entry of one node's table: at this node, what is bound for
# that one goes via this neighbour. All other entries follow shortest paths.
routes:
  - {at: north, to: south, via: east}
  - {at: north, to: west, via: east}
  - {at: east, to: west, via: south}
  - {at: east, to: north, via: south}
  - {at: south, to: north, via: west}
  - {at: south, to: east, via: west}
  - {at: west, to: east, via: north}
  - {at: west, to: south, via: north}
