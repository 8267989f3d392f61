#pragma once

#include <benchmark/benchmark.h>

#include <string>
#include <vector>

namespace buddylab::bench {

// Prints, for benchmarks named WORKLOAD/SUBJECT, the CPU time of an operation and its ratio to that
// of the workload's first subject. An operation is an item of State::SetItemsProcessed if that was
// called, and otherwise an iteration. Of several repetitions, the fastest counts.
class RatioReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override;
  void ReportRuns(const std::vector<Run>& runs) override;
  void Finalize() override;

 private:
  struct Timing {
    std::int64_t rank;  // The order of registration.
    std::string workload;
    std::string subject;
    double nanoseconds;
    std::string error;
  };

  std::vector<Timing> results_;
};

}  // namespace buddylab::bench
