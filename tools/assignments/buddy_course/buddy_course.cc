#include "tools/assignments/buddy_course/buddy_course.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "golden/model/buddy_rules.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/transcript/cases.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/assignments/buddy_course/causes.h"
#include "tools/assignments/buddy_course/fitting.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"
#include "tools/engines/traces/gates.h"
#include "tools/engines/traces/stages.h"
#include "tools/grader/missing_function.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/object.h"

namespace buddylab {
namespace {

// Whether the submission calls anything with which memory can be handed back.
bool can_give_back(const Program& program) {
  return std::ranges::any_of(program.objects(), [](const Object& object) {
    return std::ranges::any_of(object.undefined, [](const std::string& symbol) {
      return symbol == "munmap" || symbol == "mremap" || symbol == "free" ||
             symbol.ends_with("brk") || symbol.starts_with("_Zd");  // The last is `delete`.
    });
  });
}

// Asks the adapter for the sizes that students choose.
void add_own_overheads(const Program& program, BuddyRules& rules) {
  const ProfiledRun run = run_confined(program, {.steps = {{.op = Op::kInit}}});
  const std::uint64_t quarter = std::uint64_t{1} << (rules.max_order - 2);
  rules.header += std::min(run.header, quarter);
  rules.footer += std::min(run.footer, quarter);
  if (rules.header + rules.footer + rules.least_request > quarter ||
      rules.least_order() + 2 > rules.top_order())
    throw AmbiguousSubmission(fmt::format(
        "The size of the header decides where each block belongs, and the submission gives it as "
        "{} bytes, which cannot be right.",
        run.header + run.footer));
}

TraceRules rules_for(const Definition& definition, const Grading& grading) {
  const Definition::Edition& edition =
      definition.edition_of(grading.submission, grading.program.interface());
  BuddyRules buddies = definition.buddy.rules;
  const bool grows = buddies.roots == BuddyRules::Roots::kGrow;
  buddies.may_give_back = grows && can_give_back(grading.program);
  if (grading.program.tools().supplies("adapter_header") ||
      grading.program.tools().supplies("adapter_footer"))
    add_own_overheads(grading.program, buddies);
  const Rules rules{
      .any = AnyPlacement{edition.alignment, edition.heap_bytes, buddies.largest_request},
      .buddies = std::make_shared<BuddyRules>(buddies),
      .reports = std::make_shared<HeapReports>(definition.buddy.reports),
      .takes_memory_late =
          definition.functions.init.empty() || buddies.roots != BuddyRules::Roots::kFixed};
  return {rules, buddy_course_diagnoses(),
          [&definition, rules] { return buddy_course_samples(definition, rules); }};
}

// The functions that a check calls, of those that a submission may lack.
std::vector<std::string> optional_functions_of(const Definition& definition, const CheckSpec& check,
                                               const Conditions& conditions) {
  const Definition::Buddy& buddy = definition.buddy;
  if (conditions.report >= wire::kFirstCounter)
    return buddy.reports.functions_of_counters[conditions.report - wire::kFirstCounter];
  if (conditions.report == wire::kDump) return {buddy.reports.dump_function};
  if (conditions.calls_own_check) return {definition.functions.info};
  if (check.group == "realloc") return {definition.functions.realloc};
  return {};
}

// Which half is kept, and which of equal blocks is taken, are left to a script each and to the
// random checks. So a wrong choice does not also cost the marks for rounding and merging.
bool is_about_choices(const Definition& definition, const CheckSpec& check,
                      const Conditions& conditions) {
  if (check.group == "realloc")
    return definition.buddy.rules.realloc == Conventions::Realloc::kAsIfFreed;
  if (check.group == "dump") return definition.buddy.reports.each_order.empty();
  return check.name == "malloc/split-to-smallest" || check.name == "malloc/lowest-of-equals" ||
         check.group == "random" || conditions.report == wire::kEveryReport;
}

CheckSpec check_of_case(const Definition& definition, const Case& test, const Rubric& rubric) {
  const auto traces = [trace = renamed(test.trace)](const Grading&, const Rules& rules) {
    return std::vector{with_course_init(trace, rules)};
  };
  CheckSpec check =
      buddy_course_check(definition, group_of(test, rubric) + "/",
                         printable(test.trace.description), traces, {.report = wire::kEveryReport});
  check.name = printable(test.name);
  check.stage = stage_of(test.trace);
  return check;
}

}  // namespace

RulesOf buddy_course_rules(const Definition& definition) {
  return [&definition](const Grading& grading) { return rules_for(definition, grading); };
}

CheckSpec buddy_course_check(const Definition& definition, const std::string& name,
                             std::string description, TracesOf traces,
                             const Conditions& conditions) {
  CheckSpec check{name, name.substr(0, name.find('/')), std::move(description)};
  check.run = [&definition, plain = check, traces = std::move(traces),
               conditions](const Grading& grading) {
    std::vector<std::string> functions = optional_functions_of(definition, plain, conditions);
    std::erase_if(functions, [&](const std::string& function) {
      return !grading.program.tools().calls(function);  // It is inline, or a macro.
    });
    if (std::optional<Outcome> missing = outcome_if_missing(functions, plain, grading))
      return *std::move(missing);
    Explainer& strict = explainer_of(grading, buddy_course_rules(definition));
    std::vector<Trace> own = within_stage(traces(grading, strict.rules()), grading.course);
    if (own.empty()) return Outcome::left_out("The course has too few orders for this.");
    Outcome outcome = run_traces(strict, own, conditions);
    Explainer& lenient = strict.following_placement();
    const std::optional<Fault>& fault = record_of(outcome)->last.fault;
    if (!fault || !fault->breach || &lenient == &strict ||
        is_about_choices(definition, plain, conditions))
      return outcome;
    // If it fails in any case, the course's own rules show that with fewer calls.
    Outcome with_any_choice = run_traces(lenient, std::move(own), conditions);
    return with_any_choice.has_passed() ? with_any_choice : outcome;
  };
  return check;
}

Plan buddy_course_plan(const Definition& definition, const Course& course) {
  Plan plan{buddy_script_checks(definition)};
  for (const Case& test : course.cases) {
    if (!test.program) plan.checks.push_back(check_of_case(definition, test, course.rubric));
  }
  if (!definition.functions.realloc.empty()) plan.checks.push_back(stray_read_check(definition));
  plan.add(buddy_generated_checks(definition));
  plan.add(other_size_checks(definition, course));
  const RulesOf rules = buddy_course_rules(definition);
  add_init_check(plan, course, "malloc", rules, [](const Grading&, const Rules& own) {
    return std::vector{with_course_init({.steps = {{.op = Op::kInit}}}, own)};
  });
  plan.order_groups({"malloc", "free", "realloc", "random", "dump", "counters", ""});
  plan.gates = {idle_function_gate(Op::kMalloc, rules, true), overlap_gate(rules)};
  return plan;
}

}  // namespace buddylab
