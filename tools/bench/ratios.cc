#include "tools/bench/ratios.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <tuple>

namespace buddylab::bench {

bool RatioReporter::ReportContext(const Context& context) {
  PrintBasicContext(&GetErrorStream(), context);
  return true;
}

// The library renamed this field in its version 1.8.
static std::string why_skipped(const auto& run) {
  if constexpr (requires { run.skip_message; }) {
    return run.skip_message;
  } else {
    return run.error_message;
  }
}

void RatioReporter::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    if (run.run_type != Run::RT_Iteration) continue;
    std::string name = run.run_name.function_name;
    if (!run.run_name.args.empty()) name += '/' + run.run_name.args;
    const std::size_t slash = name.rfind('/');
    const auto rate = run.counters.find("items_per_second");
    const double seconds = rate != run.counters.end()
                               ? 1 / rate->second
                               : run.cpu_accumulated_time / static_cast<double>(run.iterations);
    results_.push_back({run.family_index << 16 | run.per_family_instance_index,
                        name.substr(0, slash), name.substr(slash + 1), seconds * 1e9,
                        why_skipped(run)});
  }
}

void RatioReporter::Finalize() {
  // The best repetition of each benchmark, in the order of registration.
  std::ranges::sort(results_, {}, [](const Timing& result) {
    return std::tuple(result.rank, !result.error.empty(), result.nanoseconds);
  });
  results_.erase(std::ranges::unique(results_, {}, &Timing::rank).begin(), results_.end());

  std::set<std::string> printed;
  for (const Timing& first : results_) {
    if (!printed.insert(first.workload).second) continue;
    GetOutputStream() << fmt::format("\n{:<28}{:>12}  ratio to {}\n", first.workload, "ns/op",
                                     first.subject);
    for (const Timing& result : results_) {
      if (result.workload != first.workload) continue;
      std::string figures = result.error;
      if (result.error.empty()) {
        figures = fmt::format("{:12.1f}", result.nanoseconds);
        if (first.error.empty())
          figures += fmt::format("{:10.2f}", result.nanoseconds / first.nanoseconds);
      }
      GetOutputStream() << fmt::format("  {:<26}{}\n", result.subject, figures);
    }
  }
}

}  // namespace buddylab::bench
