# The speed masks that the aggregator holds, whether from files or from topics, in convex pieces.
# One that is awaited or was refused is listed as missing in the Maps message.

std_msgs/Header header

Zones[] maps             # source is the mask's name, and each piece's weight is its speed limit
bool[] percentage        # for each mask: its limits are in percent of max_speed, and not in m/s
