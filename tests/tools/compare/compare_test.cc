#include <ctime>

#include "golden/replay/variants.h"
#include "golden/trace/rep_parser.h"
#include "golden/trace/trace.h"
#include "tests/catch.h"
#include "tools/compare/columns.h"
#include "tools/compare/formats.h"
#include "tools/compare/heap_map.h"
#include "tools/compare/measure.h"

namespace buddylab {
namespace {

using Catch::Contains;
using Catch::StartsWith;

Comparison compare_on(const Trace& trace, const std::vector<std::string>& names) {
  std::vector<Variant> chosen;
  chosen.reserve(names.size());
  for (const std::string& name : names) chosen.push_back(find_variant(name));
  return compare(trace, chosen, SlowVariants::kWait);
}

constexpr std::string_view kSmall = R"(# <b>Small</b>
init 8 3
a = malloc 40
b = malloc 70
info
free a
free a
realloc a 8
malloc 0
malloc 200
)";

TEST_CASE("the figures of a small trace are those worked out from the rules") {
  const Comparison both = compare_on(parse_trace(kSmall, "t"), {"buddy", "first-fit"});
  CHECK(both.calls == 7);
  const Measurement& buddy = both.results[0];
  CHECK(buddy.peak_heap == 256);
  CHECK(buddy.utilisation() == Approx(110.0 / 256));
  CHECK(buddy.samples[1].external == Approx(64.0 / 192));
  const Measurement& fit = both.results[1];
  CHECK(fit.peak_heap == 128);
  CHECK(fit.peak_requested == 110);
  CHECK(fit.failed == 1);
  CHECK(fit.reserved > 256);
  REQUIRE(fit.samples.size() == 8);
  CHECK(fit.mean(&Sample::internal) == Approx((8.0 / 48 + 18.0 / 128 + 5 * 10.0 / 80) / 7));
  CHECK(fit.mean(&Sample::external) == Approx(5 * 48.0 / 176 / 7));
}

TEST_CASE("realloc replaces a request, unless it fails") {
  const Trace trace =
      parse_trace("init 8 3\na = malloc 100\nb = realloc a 150\nrealloc b 999\nrealloc b 0\n", "t");
  const Measurement result = compare_on(trace, {"best-fit"}).results[0];
  std::vector<std::uint64_t> requested;
  requested.reserve(result.samples.size());
  for (const Sample& sample : result.samples) requested.push_back(sample.requested);
  CHECK(requested == std::vector<std::uint64_t>{0, 100, 150, 150, 0});
  CHECK(result.failed == 1);
}

TEST_CASE("a heap that cannot be had has no figures, on any variant") {
  const char* const text = GENERATE("init 4 9\nmalloc 1", "limit 0\ninit 12 4\nmalloc 1");
  const Comparison all = compare(parse_trace(text, "t"), variants(), SlowVariants::kGiveUp);
  for (const Measurement& result : all.results)
    CHECK(result.problem() == "it cannot make this heap");
  CHECK_THAT(comparison_csv({&all, 1}), Contains("\nt,buddy,1,,,,,,,,,it cannot make this heap\n"));
  CHECK_THAT(comparison_json({&all, 1}), Contains("\"peak_heap\": null"));
  CHECK_THAT(comparison_html({&all, 1}), !Contains("<polyline"));
}

TEST_CASE("a variant that takes too long is given up") {
  Variant slow = find_variant("buddy");
  slow.functions.malloc = [](void*, std::uint32_t) -> void* {
    for (const std::clock_t start = std::clock();
         std::clock() - start < CLOCKS_PER_SEC * 11 / 10;) {
    }
    return nullptr;
  };
  Trace trace = parse_trace("init 8 4\nmalloc 1\nfree null", "t");
  trace.steps.resize(2000, trace.steps.back());
  CHECK_THAT(compare(trace, {&slow, 1}, SlowVariants::kGiveUp).results[0].problem(),
             StartsWith("too slow"));
}

TEST_CASE("every format has the figures, and a name stays text") {
  const Comparison one = compare_on(parse_trace(kSmall, "=<i>,\xff"), {"first-fit"});
  CHECK_THAT(
      comparison_table({&one, 1}),
      Contains(
          "\nfirst-fit          128 B       110 B         85.9%      13.3%      19.5%        1 "));
  CHECK_THAT(comparison_csv({&one, 1}),
             StartsWith("trace,variant,calls,peak_heap,") &&
                 Contains("\n\"'=<i>,\\xff\",first-fit,7,128,110,0.8594,0.1332,0.1948,1,"));
  CHECK_THAT(comparison_json({&one, 1}),
             Contains("\"utilisation\": 0.8594") && Contains("\"external\": 0.2727"));
  CHECK_THAT(comparison_html({&one, 1}), Contains("=&lt;i&gt;") && !Contains("<b>") &&
                                             Contains(">85.9%<") && Contains(" 356.0,153.5 \""));
}

TEST_CASE("the best value is marked, unless all are alike or it comes of failing requests") {
  const std::vector<Measurement> results = {{.peak_heap = 100, .reserved = 7},
                                            {.peak_heap = 200, .reserved = 7},
                                            {.peak_heap = 50, .reserved = 7, .failed = 1}};
  const auto marks = [&](std::string_view key) {
    std::string text;
    for (const Measurement& result : results)
      text += std::ranges::find(kColumns, key, &Column::key)->is_best(result, results) ? '*' : '-';
    return text;
  };
  CHECK(marks("peak_heap") == "*--");
  CHECK(marks("reserved") == "---");
  CHECK(marks("failed_requests") == "**-");
}

TEST_CASE("the recorded traces fit their arenas under buddy and every fit policy") {
  const std::string name = GENERATE("cc1", "git", "ls", "perl", "python3");
  const Trace trace = read_trace_or_rep("golden/recorded/" + name + ".trace");
  const Comparison all =
      compare_on(trace, {"buddy", "first-fit", "next-fit", "best-fit", "worst-fit"});
  for (const Measurement& result : all.results) {
    CAPTURE(name, result.variant);
    CHECK(result.failed == 0);
    CHECK(result.samples.size() == 201);
    CHECK(result.samples.back().calls == all.calls);
    CHECK(result.peak_requested == all.results[0].peak_requested);
  }
}

TEST_CASE("run can draw the heap after each step") {
  const Trace trace = parse_trace("init 6 4\na = malloc 9\nmalloc 20\ninfo\nfree a\n", "t");
  const std::string used(16, '#');
  const std::string hole(16, '.');
  CHECK(transcript_with_maps(trace, find_variant("buddy")) ==
        "> init 6 4\n[" + hole + hole + hole + hole + "]\n" + "> a = malloc 9: ok\n[" + used +
            hole + hole + hole + "]\n" + "> malloc 20: ok\n[" + used + hole + used + used + "]\n" +
            "> info\nallocated 16\nfree 16\nallocated 32\n" + "> free a: ok\n[" + hole + hole +
            used + used + "]\n");
}

}  // namespace
}  // namespace buddylab
