# Every key of release 1.0.0, on tiny grids.
studies:
  string:
    string: {length: 10, damping: 0.3, stiffness: 1}
    forcing: uniform
    output: {mean: [0, 10]}
    p: {min: 0, max: 5, points: 5, scale: linear}
    g: {min: 0.1, max: 1000, points: 5, scale: log}
    intervals: 8
    convergence: [4, 8]
    rtol: 1e-9
    chunks: 2
    figures:
      h-g: {g: 10, p: [1, 2]}
      h-p: {p: 4.5, g: [0, 10]}
      frequency: {min: 0.01, max: 10}
      dpi: 50
  cable:
    cable: {length: 220 m, tension: 7115 kN, mass_per_length: 85 kg/m, damping_ratio: 1%}
    forcing: {patch: [0, 50%], weight: 2}
    p: {min: 1%, max: 5%, points: 3}
    g: [10 kN*s/m, 100 kN*s/m, 1000 kN*s/m]
    modes: 2
    required_damping_ratio: 2%
    motion: {signal: sine, frequency: 4, duration: 3}
    figures: {dpi: 50}
slurm: {partition: short, account: my-project}
redraw: false
