# Added to nav2.yaml for journeys across a map.

map_server:
  ros__parameters:
    frame_id: odom

/**:
  ros__parameters:
    static_layer: {plugin: "nav2_costmap_2d::StaticLayer", map_subscribe_transient_local: true}

global_costmap:
  global_costmap:
    ros__parameters:
      plugins: [static_layer, obstacle_layer, inflation_layer]

# The controller needs the map too, or it backs into what the lidar cannot see.
local_costmap:
  local_costmap:
    ros__parameters:
      plugins: [static_layer, obstacle_layer, inflation_layer]
