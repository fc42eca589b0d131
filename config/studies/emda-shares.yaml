name: emda-shares
description: >-
  How should EMDA share its samples? The measure is the share of runs whose last population holds
  every global optimum, on the chapter's problems of bits.
extends: pena2002/binary
runs: {smoke: 1, default: 10}
only: {algorithms: emda}
algorithms: {name: emda, label: "by {weights}", weights: [size, fitness, inverse_size, inverse_fitness]}
