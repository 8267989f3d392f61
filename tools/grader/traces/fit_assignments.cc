#include "tools/grader/traces/fit_assignments.h"

#include <fmt/core.h>

#include "golden/suites/files.h"
#include "tools/grader/traces/fit_mistakes.h"
#include "tools/grader/traces/wrong_fits.h"

namespace buddylab {
namespace {

// Alignments are from 1 to 64, and each arena has room for several blocks.
constexpr RandomKind::Range kAlignments = {3, 6};
constexpr RandomKind kFitKinds[] = {
    {.name = "mallocs",
     .description = "Random mallocs.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .steps = 40,
     .frees = 0},
    {.name = "frees",
     .description = "Random mallocs and frees.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .frees = 42,
     .largest_share = 3},
    {.name = "reallocs",
     .description = "Random mallocs, frees and reallocs.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .frees = 22,
     .reallocs = 40,
     .largest_share = 3},
    {.name = "crowded",
     .description = "Random calls in a small arena, where many must fail.",
     .min_size = kAlignments,
     .depth = {4, 5},
     .frees = 20,
     .reallocs = 40,
     .largest_share = 1},
    {.name = "bad-frees",
     .description = "Random calls, with frees that must be refused.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .frees = 25,
     .bad_frees = 25},
    {.name = "refusals",
     .description = "Random calls, with sbrk refusing at random points.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .frees = 25,
     .reallocs = 15,
     .limits = 15},
    {.name = "small-alignments",
     .description = "Random calls at alignments of 1, 2 and 4.",
     .min_size = {0, 2},
     .depth = {8, 10},
     .reallocs = 15,
     .largest_share = 3},
    {.name = "many-blocks",
     .description = "Random calls with some thousand live blocks and hundreds of holes.",
     .min_size = {3, 4},
     .depth = {13, 13},
     .steps = 3000,
     .frees = 30,
     .largest_share = 9},
};

Files suite_of(const std::string& word) {
  Files suite = files_under(suite_files(), word + "_fit");
  suite.merge(files_under(suite_files(), "fit"));
  const std::string rules = suite.extract("RULES.md").mapped();
  const std::string policy = suite.extract("POLICY.md").mapped();
  suite["TASK.md"] = fmt::format("# Write a {}-fit allocator\n\n{}\n{}", word, rules, policy);
  return suite;
}

// The samples for any policy, and those for this one, which are called wrong-WORD-fit-MISTAKE.c.
Files wrong_allocators(const std::string& word, FitPolicy policy) {
  Files files = wrong_fits();
  std::erase_if(files, [&](const auto& file) {
    return file.first.find("-fit-") != std::string::npos &&
           !file.first.starts_with("wrong-" + word);
  });
  files.at("parts.h").insert(
      0, fmt::format("#undef POLICY\n#define POLICY {}\n", static_cast<int>(policy)));
  return files;
}

template <FitPolicy policy>
TraceAssignment::Definition define(const std::string& word) {
  const Diagnosis placement = [](const Evidence& evidence, const Experiment& passes) {
    return diagnose_fit(policy, evidence, passes);
  };
  return {.name = word + "-fit",
          .suite = suite_of(word),
          .starter = files_under(suite_files(), "starter"),
          .random = kFitKinds,
          .mistakes = {.placement = placement},
          .wrong_allocators = wrong_allocators(word, policy)};
}

}  // namespace

std::vector<TraceAssignment::Definition> fit_assignments() {
  return {define<FitPolicy::kFirst>("first"), define<FitPolicy::kNext>("next"),
          define<FitPolicy::kBest>("best"), define<FitPolicy::kWorst>("worst")};
}

}  // namespace buddylab
