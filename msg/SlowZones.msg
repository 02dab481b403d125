# All speed limits in force, in the frame of the ticks. It is sent when they change.

std_msgs/Header header

Zones pieces             # convex; each one's weight is its limit [m/s]
float64 everywhere       # the limit that holds everywhere [m/s]; 0: none
