#include "tools/grader/scheduler.h"

#include <fmt/core.h>
#include <algorithm>
#include <any>
#include <cstddef>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "support/parallel.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/program.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

// A submission as one BuildVariant builds it.
struct VariantBuild {
  std::unique_ptr<Program> program;  // Null if it is no different from the usual build, or failed.
  std::optional<BuildError> error;
};

VariantBuild build_variant(const BuildVariant& variant, const Grading& usual) try {
  const Interface interface = variant.interface(usual);
  const std::optional<Adapter>& adapter = usual.program.interface().adapter;
  if (adapter && interface.adapter && interface.adapter->flags == adapter->flags) return {};
  return {usual.program.rebuilt_for(usual.submission, interface)};
} catch (const BuildError& error) {
  return {nullptr, error};
}

Outcome not_built(const BuildVariant& variant, const BuildError& error, const Program& usual) {
  Explanation explanation{fmt::format("With {}: {}", variant.name, error.what()),
                          cause_about("no-build/{}", variant.subject)};
  explanation.lines = lines_of_errors(usual.sources(), error.what());
  if (explanation.lines.empty())
    explanation.lines = line_of_function(usual, usual.interface().roles.malloc,
                                         "This function is needed in every build.");
  return Outcome::failed(std::move(explanation));
}

Grading in_build(const BuildVariant& variant, const Program& program, const Grading& usual) {
  return {usual.course, usual.submission, usual.options, program,
          variant.name, usual.finished,   usual.shared};
}

const VariantBuild& built(const BuildVariant& variant, const Grading& usual) {
  return in_build(variant, usual.program, usual).once<VariantBuild>([&] {
    return build_variant(variant, usual);
  });
}

Outcome run_check(const CheckSpec& check, const Grading& usual) {
  if (const CheckRun* const needed = usual.find(check.needs);
      needed != nullptr && !needed->outcome.has_passed())
    return Outcome::blocked("It cannot be tried until " + check.needs + " passes.", {check.needs});
  if (usual.program.budget().is_spent()) return Outcome::out_of_time();
  if (check.build.name.empty()) return check.run(usual);
  const VariantBuild& build = built(check.build, usual);
  if (build.error) return not_built(check.build, *build.error, usual.program);
  return check.run(in_build(check.build, build.program ? *build.program : usual.program, usual));
}

bool waits_for(const CheckSpec& check, const CheckRun& other) {
  return check.needs == other.name ||
         std::ranges::any_of(check.after, [&](const std::string& name) {
           return name == other.name || name == other.spec->group;
         });
}

// The name of a check on a circle of checks that wait for one another. Each of `stuck` waits for
// one of them, so following as many waits as there are checks ends on a circle.
std::string in_a_circle(const std::vector<CheckRun*>& stuck) {
  const CheckRun* run = stuck[0];
  for (std::size_t hops = 0; hops < stuck.size(); ++hops) {
    run = *std::ranges::find_if(
        stuck, [&](const CheckRun* other) { return waits_for(*run->spec, *other); });
  }
  return run->name;
}

void apply_gates(const Grading& grading, std::vector<CheckRun>& runs) {
  for (const Gate& gate : grading.course.gates) {
    const std::optional<Outcome> instead = gate.find_fault(grading);
    for (CheckRun& run : runs) {
      if (!instead || !run.outcome.counted) continue;
      const bool has_failed = run.outcome.verdict == Verdict::kFail;
      if (has_failed && gate.explains && gate.explains(run))
        run.outcome.because_of = instead->because_of;
      if (!run.outcome.withheld_by.empty()) {
        // It must not be let go while this gate would hold it too.
        const Verdict held = std::exchange(run.outcome.verdict, Verdict::kPass);
        if (gate.holds_back(run))
          std::ranges::copy(instead->because_of, std::back_inserter(run.outcome.withheld_by));
        run.outcome.verdict = held;
      }
      if (has_failed || !gate.holds_back(run)) continue;
      Outcome own = std::exchange(run.outcome, *instead);
      run.outcome.record = std::move(own.record);
      run.outcome.withheld_credit = own.has_passed() ? own.credit : own.withheld_credit;
      run.outcome.withheld_by = own.has_passed() ? instead->because_of : own.withheld_by;
    }
  }
}

}  // namespace

std::vector<CheckRun> run_checks(const std::vector<const CheckSpec*>& checks,
                                 const Grading& grading) {
  std::vector<CheckRun> runs;
  std::map<std::string, const BuildVariant*> variants;
  for (const CheckSpec* const check : checks) {
    runs.push_back({check, name_in_part(*check)});
    if (!check->build.name.empty()) variants[check->build.name] = &check->build;
  }
  parallel_for(variants.size(), grading.options.jobs, [&](std::size_t i) {
    built(*std::next(variants.begin(), static_cast<std::ptrdiff_t>(i))->second, grading);
  });

  Grading so_far = grading;
  std::vector<CheckRun*> waiting;
  waiting.reserve(runs.size());
  for (CheckRun& run : runs) waiting.push_back(&run);
  for (int number = 0; !waiting.empty(); ++number) {
    std::vector<CheckRun*> round;
    std::ranges::copy_if(waiting, std::back_inserter(round), [&](const CheckRun* run) {
      return std::ranges::none_of(
          waiting, [&](const CheckRun* other) { return waits_for(*run->spec, *other); });
    });
    if (round.empty()) throw std::logic_error(in_a_circle(waiting) + " waits for itself");
    parallel_for(round.size(), grading.options.jobs, [&](std::size_t i) {
      round[i]->outcome = run_check(*round[i]->spec, so_far);
      round[i]->round = number;
    });
    std::erase_if(waiting, [&](CheckRun* run) { return std::ranges::count(round, run) > 0; });
    so_far.finished.insert(so_far.finished.end(), round.begin(), round.end());
  }
  apply_gates(so_far, runs);
  return runs;
}

}  // namespace buddylab
