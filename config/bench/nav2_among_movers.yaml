# Added to nav2.yaml for journeys among movers. A costmap takes everything to stand still, so the
# robot is safest if it keeps far from all that it sees, and keeps going. With these values it
# does not enter BARN's gaps.

controller_server:
  ros__parameters:
    FollowPath:
      ax_max: 4.0
      ax_min: -4.0
      az_max: 8.0
      time_steps: 30
      vx_std: 0.6
      wz_std: 0.9
      CostCritic: {cost_weight: 30.0, near_goal_distance: 2.5}
      GoalCritic: {threshold_to_consider: 2.0}
      PathFollowCritic: {threshold_to_consider: 1.4}
      PathAlignCritic: {cost_weight: 8.0}
      PreferForwardCritic: {cost_weight: 1.0}

collision_monitor:
  ros__parameters:
    approach: {enabled: false}  # it would brake in a mover's way

/**:
  ros__parameters:
    footprint_padding: 0.03
    resolution: 0.1  # or so wide an inflation would cost much CPU
    inflation_layer: {inflation_radius: 3.5, cost_scaling_factor: 0.8}

global_costmap:
  global_costmap:
    ros__parameters:
      update_frequency: 10.0
