start: [0, 0]
goal: [3, 0]
zones:
  - {center: [1.5, 0.3], radius: 0.4}
