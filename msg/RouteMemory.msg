# The aggregator's latest route, for a restart and for a bag that begins in the middle of it.

Route asked              # as it came; it has no points if there is none
Route pinned             # with the points that came in a moving frame fixed to the ground
bool by_action           # its client would lose the server in a restart, so that cancels it
builtin_interfaces/Time start   # of the deadline; 0 before that

string state             # these four are as in RouteProgress
uint32 index
uint32[] missed
string reason
uint32 loop              # how often the robot has been round
