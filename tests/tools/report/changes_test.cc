#include "tools/report/changes.h"

#include <string>
#include <vector>

#include "support/text/text.h"
#include "tests/catch.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/score.h"
#include "tools/report/formats.h"
#include "tools/report/json.h"

namespace buddylab {
namespace {

using Catch::Contains;
using Names = std::vector<std::string>;

// A result with the checks a, b, c and so on. Each is given as "pass", "skip", or its cause.
Result result_of(const Names& outcomes) {
  Result result;
  for (const std::string& outcome : outcomes) {
    Check check{.name = std::string(1, static_cast<char>('a' + result.checks.size()))};
    if (outcome == "pass") check.verdict = Verdict::kPass;
    if (outcome != "pass" && outcome != "skip") {
      check.verdict = Verdict::kFail;
      check.cause = outcome;
      check.title = "It is " + outcome;
    }
    result.checks.push_back(check);
  }
  return result;
}

Changes changes(const Names& before, const Names& now) {
  return changes_since(result_of(before), result_of(now));
}

TEST_CASE("a mistake is mended even if another now takes the same marks") {
  const Changes known = changes({"lost", "unmerged", "pass"}, {"unmerged", "unmerged", "pass"});
  CHECK(known.mended == Names{"lost"});
  CHECK(known.added.empty());
  CHECK(known.for_another_reason == Names{"a"});

  const Changes uncovered = changes({"lost", "lost", "pass"}, {"unmerged", "unmerged", "pass"});
  CHECK(uncovered.mended == Names{"lost"});
  CHECK(uncovered.added == Names{"unmerged"});
}

TEST_CASE("a mistake that had no chance to show is not called mended") {
  const Changes crashed = changes({"lost", "pass"}, {"crash", "crash"});
  CHECK(crashed.mended.empty());
  CHECK(crashed.added == Names{"crash"});
  CHECK_THAT(join(crashed.summary, " "),
             Contains("Not reached this time: It is lost.") && Contains("Now failing: b."));
  CHECK(changes({"pass", "lost"}, {"pass", "skip"}).mended.empty());
  CHECK(changes({"pass", "lost"}, {"pass"}).mended.empty());

  Result unbuilt = result_of({"skip"});
  unbuilt.status = Status::kBuildFailed;
  CHECK(changes_since(result_of({"lost"}), unbuilt).mended.empty());
}

TEST_CASE("the changes say nothing of what is not disclosed, and read back whole") {
  Result earlier = result_of({"secret-one", "secret-two", "lost"});
  Result now = result_of({"secret-three", "pass", "pass"});
  for (Result* const result : {&earlier, &now}) {
    result->checks[0].disclosure = Disclosure::kVerdict;
    result->checks[1].disclosure = Disclosure::kHidden;
    *result = disclose(*result);
  }
  now.changes = changes_since(earlier, now);
  CHECK(now.changes->mended == Names{"lost"});
  CHECK(now.changes->for_another_reason.empty());
  for (const char* const format : {"text", "html", "json"})
    CHECK_THAT(render(now, format), Contains("Mended: It is lost.") && !Contains("secret"));
  CHECK(render_json(parse_result(render_json(now)).value()) == render_json(now));
}

}  // namespace
}  // namespace buddylab
