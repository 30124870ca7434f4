"""Problems that several test files share."""

import wavedamp as wd

PAPER = wd.String(length=10, damping=0.08, stiffness=1)
PRESETS = ["uniform", "boundary"]
LOADS = [
    {"point": 3.1},
    {"patch": [2, 4.4]},
    {"profile": [[0, 0], [3.3, 2], [3.3, -1], [10, 1]]},
    {"end": "right"},
    {"sum": [{"end": "left"}, {"point": 6, "weight": -0.3}, {"patch": [1, 9], "weight": 0.1}]},
]
OUTPUTS = [
    None,
    {"point": 7},
    {"mean": [1.2, 6.1]},
    {"mean": [0, 10], "quantity": "velocity"},
    {"point": 2.5, "quantity": "velocity"},
]
