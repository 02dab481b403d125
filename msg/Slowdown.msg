# What the speed limits mean for one tick. It is sent only while there are any.

std_msgs/Header header   # that of the Scene, as is tick
uint64 tick

float64 speed            # that this tick's command may have [m/s]; inf where no limit is near
float64 needed           # the least time to the goal under the limits [s]; 0 where it is not known
