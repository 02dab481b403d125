# Where the robot is in its latest route. It is latched, and sent whenever it changes.

std_msgs/Header header   # that of the first tick for which it holds, as is tick
uint64 tick
uint64 serial            # changes whenever a route or a goal is given or cancelled

string state             # active, arrived, cancelled or unreachable; empty without a route
uint32 index             # of the point that the robot is, or was last, bound for
uint32[] missed          # the points that could not be reached
string reason            # why the last of those was missed

float64[] points         # x, y, x, y, ... [m]
float64[] heading        # none or one: at the last point [rad]
float64 tolerance        # within which a point is passed [m]; 0: the robot stops at each
