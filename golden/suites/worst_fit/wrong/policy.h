// The policy that the wrong allocators of this assignment follow, but for their one mistake.
#define POLICY WORST_FIT
