#include "tools/assignments/registry.h"

#include "golden/model/fit_model.h"
#include "tools/assignments/adapted/adapted_assignment.h"
#include "tools/assignments/buddy/buddy.h"
#include "tools/assignments/fit/fit.h"
#include "tools/engines/rover/rover.h"

namespace buddylab {
namespace {

constexpr AssignmentEntry kAssignments[] = {
    {"buddy", make_buddy_assignment},
    {"first-fit",
     [](const Rubric& own) { return make_fit_assignment(FitPolicy::kFirst, "first_fit", own); }},
    {"next-fit",
     [](const Rubric& own) { return make_fit_assignment(FitPolicy::kNext, "next_fit", own); }},
    {"best-fit",
     [](const Rubric& own) { return make_fit_assignment(FitPolicy::kBest, "best_fit", own); }},
    {"worst-fit",
     [](const Rubric& own) { return make_fit_assignment(FitPolicy::kWorst, "worst_fit", own); }},
    {"rover", make_rover_assignment},
    {"malloc-lab",
     [](const Rubric& own) { return make_built_in_adapted_assignment("malloc_lab", own); }},
    {"heap-lab",
     [](const Rubric& own) { return make_built_in_adapted_assignment("heap_lab", own); }},
    {"fit-lab", [](const Rubric& own) { return make_built_in_adapted_assignment("fit_lab", own); }},
    {"m61", [](const Rubric& own) { return make_built_in_adapted_assignment("m61", own); }},
    {"page-buddy",
     [](const Rubric& own) { return make_built_in_adapted_assignment("page_buddy", own); }},
    {"pool-buddy",
     [](const Rubric& own) { return make_built_in_adapted_assignment("pool_buddy", own); }},
    {"class-buddy",
     [](const Rubric& own) { return make_built_in_adapted_assignment("class_buddy", own); }},
    {"smalloc", [](const Rubric& own) { return make_built_in_adapted_assignment("smalloc", own); }},
    {"emalloc", [](const Rubric& own) { return make_built_in_adapted_assignment("emalloc", own); }},
    {"", nullptr, make_adapted_assignment},
};

}  // namespace

std::span<const AssignmentEntry> assignments() { return kAssignments; }

std::vector<std::string> assignment_names() {
  std::vector<std::string> names;
  for (const AssignmentEntry& entry : kAssignments) {
    if (!entry.name.empty()) names.emplace_back(entry.name);
  }
  return names;
}

}  // namespace buddylab
