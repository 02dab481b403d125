# A speed limit that holds everywhere, until the next. The fields are those of nav2_msgs/SpeedLimit,
# so that a bag can be read where that package is not installed.

std_msgs/Header header

bool percentage          # the limit is in percent of max_speed, and not in m/s
float64 speed_limit      # 0 lifts it
