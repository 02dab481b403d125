# A closed ring around the goal. One zone must be crossed, and the one named gate weighs least.
# The robot waits before it for as long as the deadline allows.
start: [0, 0]
goal: [8, 0]
deadline: 20
zones:
  - {center: [11, 0], radius: 1, weight: 5}
  - {center: [10.6, 1.5], radius: 1, weight: 5}
  - {center: [9.5, 2.6], radius: 1, weight: 5}
  - {center: [8, 3], radius: 1, weight: 1, name: gate}
  - {center: [6.5, 2.6], radius: 1, weight: 5}
  - {center: [5.4, 1.5], radius: 1, weight: 5}
  - {center: [5, 0], radius: 1, weight: 5}
  - {center: [5.4, -1.5], radius: 1, weight: 5}
  - {center: [6.5, -2.6], radius: 1, weight: 5}
  - {center: [8, -3], radius: 1, weight: 5}
  - {center: [9.5, -2.6], radius: 1, weight: 5}
  - {center: [10.6, -1.5], radius: 1, weight: 5}
