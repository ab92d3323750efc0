# Sixteen transputers wired as a 4x4 torus, which uses all four links of each.
#
#   tram topo draw topologies/transputer-4x4.yaml -o rack.svg
#   tram run torus --sync cmb --machine topologies/transputer-4x4.yaml
format: 1

# A transputer's serial links ran at 5, 10 or 20 Mbit/s. A rate or a delay
# given here holds for every link that states none of its own.
rate: 10Mbit

# tYX is in row Y and column X. Listed row by row, the nodes are recognised as
# a grid, so that neighbouring tiles of a model go to neighbouring nodes.
nodes: [t00, t01, t02, t03,
        t10, t11, t12, t13,
        t20, t21, t22, t23,
        t30, t31, t32, t33]

links:
  # Row 0
  - [t00, t01]
  - [t01, t02]
  - [t02, t03]
  - [t03, t00]
  # Row 1
  - [t10, t11]
  - [t11, t12]
  - [t12, t13]
  - [t13, t10]
  # Row 2
  - [t20, t21]
  - [t21, t22]
  - [t22, t23]
  - [t23, t20]
  # Row 3
  - [t30, t31]
  - [t31, t32]
  - [t32, t33]
  - [t33, t30]
  # Column 0
  - [t00, t10]
  - [t10, t20]
  - [t20, t30]
  - [t30, t00]
  # Column 1
  - [t01, t11]
  - [t11, t21]
  - [t21, t31]
  - [t31, t01]
  # Column 2
  - [t02, t12]
  - [t12, t22]
  - [t22, t32]
  - [t32, t02]
  # Column 3
  - [t03, t13]
  - [t13, t23]
  - [t23, t33]
  - [t33, t03]
