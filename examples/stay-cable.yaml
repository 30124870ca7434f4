# A stay as a taut string, whose damper must sit within 5% of the length from the anchorage.
# long-stay.yaml adds sag and bending. Run it with: wavedamp run examples/stay-cable.yaml
studies:
  stay-cable:
    cable: {length: 220 m, tension: 7115 kN, mass_per_length: 85 kg/m, damping_ratio: 0.1%}
    forcing: uniform
    p: {min: 0, max: 5%, points: 101}
    g: {min: 10 kN*s/m, max: 3000 kN*s/m, points: 101, scale: log}
    modes: 5
    required_damping_ratio: 1%
