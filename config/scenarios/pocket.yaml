# A U of zones that opens toward the robot. Heading for the goal leads to the bottom of it.
start: [0, 0]
goal: [10, 0]
deadline: 30
zones:
  - {center: [3, 3], radius: 1}
  - {center: [4.5, 3], radius: 1}
  - {center: [6, 3], radius: 1}
  - {center: [6, 1.5], radius: 1}
  - {center: [6, 0], radius: 1}
  - {center: [6, -1.5], radius: 1}
  - {center: [6, -3], radius: 1}
  - {center: [4.5, -3], radius: 1}
  - {center: [3, -3], radius: 1}
