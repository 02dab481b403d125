# A slow, small differential-drive robot. Copy this file, and set every line for yours.
/**:
  ros__parameters:
    model: diff_drive               # or holonomic
    max_speed: 0.2                  # [m/s]
    max_turn_rate: 1.5              # [rad/s]
    axle_offset: 0.1                # [m] the steered point, ahead of the axle
    robot_radius: 0.2               # [m] about the origin of the odometry's child frame
    safety_margin: 0.1              # [m]
    dt: 0.05                        # [s] between odometry messages
    gain: 2.0                       # [1/s] lower brakes earlier
    enable_stamped_cmd_vel: false   # true if the base takes TwistStamped
    # deadline: 0                   # [s] 0 is off. Short of time, it crosses soft zones
    mode: goal                      # or filter, to guard the commands on cmd_vel_ref
