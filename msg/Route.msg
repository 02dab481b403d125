# A route that an action has asked of the aggregator, so that a bag holds it too.

string sender        # the aggregator that has already obeyed it, if any

float64[] poses      # for each point: x [m], y [m], and the heading [rad], or NaN for any
string[] frames      # for each point
int64[] stamps       # for each point [ns]

int64 first          # the index of the point to start with; -1: where this route was left, or 0
bool stops           # at each point, which is then a goal with a deadline of its own
uint32 loops         # how often the route is driven again
