#include "tools/assignments/adapted/cases.h"

#include <fmt/core.h>
#include <cstddef>

#include "golden/trace/rep_parser.h"
#include "golden/trace/scenario_parser.h"
#include "golden/trace/trace.h"
#include "support/error.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "tools/engines/programs/expectations.h"
#include "tools/engines/traces/any/workloads.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

using Judging = Definition::Judging;

constexpr std::size_t kMostGradedSteps = 200'000;

void require_gradable(const Trace& trace, const Definition& definition) {
  if (trace.steps.size() < 2 || trace.steps.size() > kMostGradedSteps)
    throw InputError(fmt::format("{}:1: a graded trace must have from 1 to {} calls", trace.source,
                                 kMostGradedSteps));
  if (const std::string objection = objection_to(trace, definition); !objection.empty())
    throw InputError(objection);
}

}  // namespace

std::vector<Case> read_adapted_cases(const Definition& definition, const Files& files,
                                     const std::string& folder) {
  std::vector<Case> cases;
  for (const auto& [path, bytes] : files) {
    if (path.starts_with("adapter.") || path.starts_with("support/") ||
        path.starts_with("starter/"))
      continue;
    const std::string extension = extension_of(path);
    const std::string name = path.substr(0, path.size() - extension.size());
    const std::string source = fmt::format("{}/{}", folder, path);
    const auto parse = extension == ".rep"                                 ? parse_rep
                       : extension == ".script"                            ? parse_script
                       : extension == ".in" && stem_of(path) != "Makefile" ? parse_scenario
                       : extension == ".trace"                             ? parse_trace
                                                                           : nullptr;
    if (parse != nullptr) {
      const std::string own_name =
          definition.judge == Judging::kExact ? "scenarios/" + stem_of(path)
          : folder_of(path).empty() && definition.judge != Judging::kBuddy ? "workloads/" + name
                                                                           : name;
      require_gradable(
          cases.emplace_back(Case{.name = own_name, .trace = parse(bytes, source), .file = path})
              .trace,
          definition);
    } else if (definition.takes_programs() && is_source(path) &&
               outline(decode_text(bytes)).functions.contains("main")) {
      const Expectations expectations(decode_text(bytes), source);
      cases.push_back({.name = folder_of(path).empty() ? "programs/" + name : name,
                       .trace = {.source = source, .description = expectations.description()},
                       .file = path,
                       .program = decode_text(bytes)});
    }
  }
  return cases;
}

}  // namespace buddylab
