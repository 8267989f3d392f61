#include "tools/assignments/registry.h"

#include "golden/model/fit_model.h"
#include "tools/assignments/buddy/buddy.h"
#include "tools/assignments/fit/fit.h"
#include "tools/assignments/rover/rover.h"
#include "tools/grader/course.h"

namespace buddylab {
namespace {

constexpr AssignmentEntry kAssignments[] = {
    {"buddy", make_buddy_assignment},
    {"first-fit", [] { return make_fit_assignment(FitPolicy::kFirst, "first_fit"); }},
    {"next-fit", [] { return make_fit_assignment(FitPolicy::kNext, "next_fit"); }},
    {"best-fit", [] { return make_fit_assignment(FitPolicy::kBest, "best_fit"); }},
    {"worst-fit", [] { return make_fit_assignment(FitPolicy::kWorst, "worst_fit"); }},
    {"rover", make_rover_assignment},
};

}  // namespace

std::span<const AssignmentEntry> assignments() { return kAssignments; }

std::vector<std::string> assignment_names() {
  std::vector<std::string> names;
  for (const AssignmentEntry& entry : kAssignments) names.emplace_back(entry.name);
  return names;
}

}  // namespace buddylab
