#include "golden/judge/judge.h"
#include "golden/judge/ideal_heap.h"
#include "golden/judge/info.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tests/catch.h"

namespace buddylab {
namespace {

using Kind = Fault::Kind;

const Rules kBuddy{find_model("buddy")};

std::optional<Kind> verdict(const std::string& text, const std::function<void(Run&)>& tamper,
                            const Rules& rules = kBuddy) {
  const Trace trace = parse_trace(text, "t");
  Run run = *ideal_run(trace, rules.model);
  tamper(run);
  const auto fault = judge(trace, run, rules);
  return fault ? std::optional(fault->kind) : std::nullopt;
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

}  // namespace
}  // namespace buddylab
