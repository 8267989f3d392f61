#include <benchmark/benchmark.h>

#include <string>
#include <vector>

#include "tools/bench/ratios.h"

int main(int argc, char** argv) {
  // With several short repetitions in random order, each allocator is likely to be timed at least
  // once while the machine is quiet. Flags on the command line come after these defaults, and so
  // override them.
  std::vector<std::string> defaults{"--benchmark_repetitions=5", "--benchmark_min_time=0.05",
                                    "--benchmark_enable_random_interleaving=true"};
  std::vector<char*> arguments{argv[0]};
  for (std::string& flag : defaults) arguments.push_back(flag.data());
  arguments.insert(arguments.end(), argv + 1, argv + argc);

  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;
  buddylab::bench::RatioReporter reporter;
  return benchmark::RunSpecifiedBenchmarks(&reporter) > 0 ? 0 : 2;
}
