// Each fit assignment has a policy.h of its own, which takes the place of this one. This one is
// here so that the allocators in this folder can be graded as they stand, as first fit.
#define POLICY FIRST_FIT
