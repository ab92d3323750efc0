# This file and the folders beside it are as release 1 has them. Never change them.
format: 1
model: torus
title: Every key
about: An experiment that uses each key of the file, and each form of a value.
size: 4x4
trace: trace.csv
flits: 2:4:x2
flags: {buffers: 4}
machine: 2
cases:
  - {sync: cmb, link-delay: "0us:0us:1us"}
  - {sync: [timewarp], cancel: !!str lazy}
repeat: 3
time-limit: 10m
x: flits
plot: [latency_mean]
predict: [2, 4]
published: {Others: {4: 1.5}}
quick:
  repeat: 2
  flits: 4
