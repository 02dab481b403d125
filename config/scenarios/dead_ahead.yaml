# One zone exactly between the robot and its goal. Neither side is better than the other.
start: [0, 0]
goal: [8, 0]
deadline: 30
zones:
  - {center: [4, 0], radius: 1.5}
