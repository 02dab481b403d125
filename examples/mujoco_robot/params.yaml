# The robot of world.xml. Its motors can do more than these limits, which leaves room for their lag.
/**:
  ros__parameters:
    model: diff_drive
    footprint: "[[0.15, 0.16], [-0.21, 0.16], [-0.21, -0.16], [0.15, -0.16]]"
    safety_margin: 0.05
    max_speed: 0.8
    max_turn_rate: 2.0
    max_acceleration: 1.0
    max_turn_acceleration: 4.0
    command_delay: 0.05
    dt: 0.05
    deadline: 0.0
    scan_topics: ["scan x=0.05"]
