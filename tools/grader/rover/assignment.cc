#include "tools/grader/rover/assignment.h"

#include <fmt/core.h>

#include <cctype>

#include "golden/suites/files.h"
#include "tools/grader/parallel.h"
#include "tools/grader/rover/checks.h"
#include "tools/grader/rover/reproducer.h"

namespace buddylab {
namespace {

using storm::rover::Probe;

const std::vector<Probe>& probes() {
  static const std::vector<Probe> all = [] {
    std::vector<Probe> list;
    for (const auto& more : {storm::rover::contract_probes(), storm::rover::layout_probes(),
                             storm::rover::damage_probes()}) {
      list.insert(list.end(), more.begin(), more.end());
    }
    return list;
  }();
  return all;
}

// Failures have one cause if the same kinds of step lead to the same complaint.
std::string cause_of(const storm::Script& script, const storm::Finding& finding) {
  unsigned kinds = 0;
  for (const storm::Step& step : script.steps) kinds |= 1U << static_cast<unsigned>(step.op.code);
  std::string complaint = finding.what.substr(0, finding.what.find(':'));
  std::erase_if(complaint, [](unsigned char c) { return std::isdigit(c) != 0; });
  return fmt::format("{:x}/{}/{}", kinds, static_cast<int>(script.steps.back().op.code), complaint);
}

void try_probe(const Probe& probe, const storm::Subject& subject, std::uint64_t seed, bool quick,
               Check& check) {
  constexpr std::size_t kQuickRounds = 8;
  const std::size_t stride = quick ? (probe.rounds + kQuickRounds - 1) / kQuickRounds : 1;
  for (std::size_t round = 0; round < probe.rounds; round += stride) {
    Dice dice(seed, probe.name + std::to_string(round));
    storm::Script script = probe.script(dice, round);
    storm::Finding finding = subject(script);
    if (!finding.is_fault) continue;
    storm::rover::shrink(subject, script, finding);
    check.fail(storm::explain(script, finding) + ".\nThe rule being checked: " + probe.description);
    check.cause = cause_of(script, finding);
    check.reproducer = storm::rover::listing(script);
    return;
  }
  check.pass();
}

class Rover final : public Assignment {
 public:
  std::string name() const override { return "rover"; }
  const Interface& interface() const override { return storm::rover_interface(); }
  Files suite() const override { return files_under(suite_files(), "rover"); }
  Files starter() const override { return files_under(suite_files(), "rover_starter"); }

  std::vector<Check> plan(const Course& course) const override {
    if (!course.cases.empty())
      throw InputError(course.cases[0].trace.source + ": the rover assignment takes no traces");
    std::vector<Check> checks;
    for (const Probe& probe : probes()) {
      checks.push_back(
          {.name = probe.name, .group = folder_of(probe.name), .description = probe.description});
    }
    return checks;
  }

  void examine(const Examination& examination, Result& result) const override {
    examine_rover(storm::confined(examination.program), examination.course.rubric.seed,
                  examination.options, result);
  }
};

}  // namespace

const Assignment& rover_assignment() {
  static const Rover rover;
  return rover;
}

void examine_rover(const storm::Subject& subject, std::uint64_t seed, const GradeOptions& options,
                   Result& result) {
  parallel_for(probes().size(), options.jobs, [&](std::size_t index) {
    const Probe& probe = probes()[index];
    if (Check* const check = result.find(probe.name))
      try_probe(probe, subject, seed, options.quick, *check);
  });
  // A cause goes by the name of the first check that showed it, unless that name is a secret.
  std::map<std::string, std::string> names;
  for (Check& check : result.checks) {
    if (check.reproducer.empty()) continue;
    const bool disclosed = check.disclosure == Disclosure::kAll;
    check.cause = disclosed ? names.try_emplace(check.cause, check.name).first->second : check.name;
  }
}

}  // namespace buddylab
