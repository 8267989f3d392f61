#include "golden/judge.h"

#include <catch2/catch.hpp>
#include <cstring>
#include <sstream>

#include "golden/golden.h"
#include "golden/model_run.h"
#include "golden/variants.h"

namespace buddylab {
namespace {

using Catch::Contains;
using Kind = Fault::Kind;

const Rules kBuddy{find_model("buddy")};

Run on_buddy(const Trace& trace) { return run_here(trace, find_variant("buddy").functions); }

std::optional<Kind> verdict(const std::string& text, const std::function<void(Run&)>& tamper,
                            const Rules& rules = kBuddy) {
  const Trace trace = parse_trace(text, "t");
  Run run = *run_model(trace, rules.model);
  tamper(run);
  const auto fault = judge(trace, run, rules);
  return fault ? std::optional(fault->kind) : std::nullopt;
}

TEST_CASE("a transcript echoes each step with its outcome") {
  const Trace trace = parse_trace(
      "init 15 12\na = malloc 8000\nfree a+1\nb = realloc a 99999\nmalloc 10000\nlimit "
      "0\ninfo\nfree a",
      "t");
  CHECK(transcript(trace, on_buddy(trace)) ==
        "> init 15 12\n> a = malloc 8000: ok\n> free a+1: refused\n> b = realloc a 99999: null\n> "
        "malloc 10000: ok\n"
        "> limit 0\n> info\nallocated 8192\nfree 8192\nallocated 16384\n> free a: ok\n");
}

TEST_CASE("a heap that was refused everything is never used") {
  const Trace trace = parse_trace("limit 0\ninit 8 4\na = malloc 1\ninfo", "t");
  CHECK(transcript(trace, on_buddy(trace)) ==
        "> limit 0\n> init 8 4\n> a = malloc 1: null\n> info\n");
}

TEST_CASE("replay names the step that damages a block, even a sampled one") {
  Functions vandal = find_variant("buddy").functions;
  vandal.free = [](void*, void* pointer) { return ++static_cast<char*>(pointer)[-1] == 0 ? 1 : 2; };
  const std::string size = GENERATE("16", "1048576");
  const Trace trace =
      parse_trace("init 22 4\na = malloc " + size + "\nb = malloc " + size + "\nfree b\ninfo", "t");
  const Run run = run_here(trace, vandal);
  CHECK(run.steps[3].damaged == 1);
  CHECK(run.steps[3].damaged_at == std::stoul(size) - 1);
  CHECK(run.steps[4].damaged == 0);
}

TEST_CASE("the judge allows any layout that keeps the order") {
  const std::string two = "init 6 4\na = malloc 16\nb = malloc 16";
  const auto put = [](Address a, Address b) {
    return [=](Run& run) {
      run.steps[1].returned = a;
      run.steps[2].returned = b;
    };
  };
  CHECK(verdict(two, put(3, 48)) == std::nullopt);
  CHECK(verdict(two, put(0, 15)) == Kind::kOverlap);
  CHECK(verdict(two, put(16, 0)) == Kind::kOutOfOrder);
  CHECK(verdict(two, put(0, 49)) == Kind::kOutsideHeap);
  CHECK(verdict(two, put(-1, 16)) == Kind::kOutsideHeap);
  CHECK(verdict(two, put(0, kNullAddress)) == Kind::kRefused);
}

TEST_CASE("a pointer is judged by the address that was really passed") {
  const auto with_headers = [](std::int32_t status) {
    return [=](Run& run) {
      run.steps[2].returned = 20;
      run.steps[3].status = status;
    };
  };
  const std::string text = "init 6 4\na = malloc 16\nb = malloc 16\nfree a+16";
  CHECK(verdict(text, [](Run&) {}) == std::nullopt);
  CHECK(verdict(text, with_headers(1)) == std::nullopt);
  CHECK(verdict(text, with_headers(0)) == Kind::kAccepted);
}

TEST_CASE("only a refusal under a limit excuses a failure") {
  const auto fail_last = [](std::uint16_t refused) {
    return [=](Run& run) { run.steps.back() = {.heap_size = 64, .refused = refused}; };
  };
  CHECK(verdict("init 6 4\nlimit 0\nmalloc 1", fail_last(1)) == std::nullopt);
  CHECK(verdict("init 6 4\nlimit 0\nmalloc 1", fail_last(0)) == Kind::kRefused);
  CHECK(verdict("init 6 4\nmalloc 1", fail_last(1)) == Kind::kRefused);
  CHECK(verdict("init 6 4\ninfo", [](Run& run) {
          run.steps[0].refused = 1;
          run.printed.clear();
        }) == Kind::kWrongInfo);
}

TEST_CASE("white space counts as far as the rules say") {
  const auto [printed, strictest] =
      GENERATE(table<std::string, Whitespace>({{"free 64\n", Whitespace::kExact},
                                               {"free 64", Whitespace::kTrailing},
                                               {"\nfree 64 \r\n\n", Whitespace::kTrailing},
                                               {" free\t64\n", Whitespace::kAny}}));
  const Whitespace whitespace =
      GENERATE(Whitespace::kExact, Whitespace::kTrailing, Whitespace::kAny);
  const auto print = [text = printed](Run& run) { run.printed[1] = text; };
  CHECK(verdict("init 6 4\ninfo", print, {kBuddy.model, whitespace}).has_value() ==
        (whitespace < strictest));
}

TEST_CASE("a golden mismatch shows the trace line and a unified diff, and --update mends it") {
  const TempFolder suite;
  write_files(suite.path(),
              {{"a.trace", "# why\ninit 5 4\n\na = malloc 1\ninfo\n"},
               {"A.EXPECTED", "> init 5 4\r\n> a = malloc 1: ok\r\n> info\r\nallocated 32\r\n"},
               {"b.trace", "init 5 4"}});
  const auto cases = [&] { return parse_cases(read_suite_files(suite.path()), "suite"); };
  std::ostringstream out;
  CHECK_FALSE(check_goldens(cases(), on_buddy, kBuddy, out));
  CHECK_THAT(out.str(), Contains("suite/a.trace:5: the transcripts part at `info`\n--- "
                                 "suite/A.EXPECTED\n+++ actual\n@@ -1,4 +1,5 @@\n") &&
                            Contains("\n-allocated 32\n+allocated 16\n+free 16\n") &&
                            Contains("suite/b.expected is missing") &&
                            Contains("0 passed, 2 failed"));
  CHECK(update_goldens(parse_cases(read_suite_files(suite.path()), suite.path()), on_buddy, kBuddy,
                       out));
  CHECK(check_goldens(cases(), on_buddy, kBuddy, out));
  CHECK(read_file(suite / "b.expected") == "> init 5 4\n");
}

TEST_CASE("--update never records a run that breaks the rules") {
  const TempFolder suite;
  write_file(suite / "a.trace", "init 8 3\nmalloc 1\ninfo");
  const Runner wrong = [](const Trace& trace) {
    return run_here(trace, find_variant("first-fit").functions);
  };
  std::ostringstream out;
  CHECK_FALSE(update_goldens(parse_cases(read_suite_files(suite.path()), suite.path()), wrong,
                             kBuddy, out));
  CHECK(read_suite_files(suite.path()).size() == 1);
}

}  // namespace
}  // namespace buddylab
