# A wall of zones with one gap, 0.6 m wide, at y = 3.3. The way round either end is longer.
start: [0, 0]
goal: [10, 0]
deadline: 30
zones:
  - {center: [5, -10], radius: 1}
  - {center: [5, -8.5], radius: 1}
  - {center: [5, -7], radius: 1}
  - {center: [5, -5.5], radius: 1}
  - {center: [5, -4], radius: 1}
  - {center: [5, -2.5], radius: 1}
  - {center: [5, -1], radius: 1}
  - {center: [5, 0.5], radius: 1}
  - {center: [5, 2], radius: 1}
  - {center: [5, 4.6], radius: 1}
  - {center: [5, 6.1], radius: 1}
  - {center: [5, 7.6], radius: 1}
  - {center: [5, 9.1], radius: 1}
