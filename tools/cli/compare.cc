#include <algorithm>
#include <iostream>

#include "golden/replay/variants.h"
#include "golden/trace/rep_parser.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/error.h"
#include "support/files.h"
#include "tools/cli/command.h"
#include "tools/compare/formats.h"
#include "tools/compare/measure.h"

namespace buddylab {
namespace {

struct CompareArguments {
  std::vector<std::string> traces;
  std::vector<std::string> variants;
  std::string format = "table";
  std::string out;
  std::optional<std::uint64_t> initial_size;
  std::optional<std::uint64_t> min_size;
};

void set_order(std::uint8_t& order, std::optional<std::uint64_t> given, const std::string& option) {
  if (given > 36) throw InputError(option + " takes N, from 0 to 36, for 2^N bytes");
  order = given.value_or(order);
}

ExitStatus run_compare(const CompareArguments& args) {
  std::vector<Variant> chosen;
  for (const std::string& name : args.variants.empty() ? variant_names() : args.variants) {
    chosen.push_back(find_variant(name));
  }
  std::vector<Comparison> all;
  for (const std::string& path : args.traces) {
    Trace trace = read_trace_or_rep(path);
    Step& init = *std::ranges::find(trace.steps, Op::kInit, &Step::op);
    set_order(init.initial_size, args.initial_size, "--initial-size");
    set_order(init.min_size, args.min_size, "--min-size");
    all.push_back(compare(trace, chosen,
                          args.variants.empty() ? SlowVariants::kGiveUp : SlowVariants::kWait));
  }
  const std::string text = args.format == "csv"    ? comparison_csv(all)
                           : args.format == "json" ? comparison_json(all)
                           : args.format == "html" ? comparison_html(all)
                                                   : comparison_table(all);
  if (args.out.empty()) {
    std::cout << text;
  } else {
    write_file(args.out, text);
  }
  return kPassed;
}

}  // namespace

Command compare_command() {
  const auto args = std::make_shared<CompareArguments>();
  return {
      "compare",
      "Show the variants side by side: heap size, fragmentation and speed",
      {{"TRACE", "Traces, or .rep files of the malloc lab", &args->traces},
       {"--variant V", "Only this one; may be repeated", &args->variants, variant_names()},
       {"--format F", "How to show it", &args->format, {"table", "text", "csv", "json", "html"}},
       {"--out FILE", "Write here instead of to standard output", &args->out},
       {"--initial-size N", "Use an arena of 2^N bytes, whatever the trace says",
        &args->initial_size},
       {"--min-size N", "Use a smallest block or an alignment of 2^N bytes", &args->min_size}},
      [args] { return run_compare(*args); }};
}

}  // namespace buddylab
