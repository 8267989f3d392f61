#include "tools/report/platforms.h"

#include <nlohmann/json.hpp>

#include "support/text/text.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

// PrairieLearn and Autolab take at most 1 MB.
constexpr std::size_t kLongestReport = 100'000;

std::string report(const Result& result) {
  return excerpt(render_text(result, {.verbose = true}), kLongestReport);
}

// Pairs each check of a graded result with its explanation. Of the checks that share a cause, one
// is explained in full and the others refer to it.
std::vector<std::pair<const Check*, std::string>> explained_checks(const Result& result) {
  std::vector<std::pair<const Check*, std::string>> all;
  if (result.status != Status::kGraded) return all;
  for (const Check& check : result.checks) all.emplace_back(&check, check.observed);
  for (const Finding& finding : findings(result)) {
    for (const Check* check : finding.checks) {
      all[check - result.checks.data()].second =
          check == finding.example ? excerpt(render_failure(*check, {.verbose = true}), 6000)
                                   : "The same cause as " + finding.example->name + ".";
    }
  }
  return all;
}

std::string pretty(const nlohmann::ordered_json& json) {
  return json.dump(1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string render_gradescope(const Result& result) {
  nlohmann::ordered_json json = {{"output", report(result)}, {"output_format", "text"}};
  // With no score, Gradescope shows that the autograder failed, and records no grade.
  const bool is_left_to_person = result.status == Status::kBuildFailed && !result.doubts.empty();
  if (result.status == Status::kGraderError || is_left_to_person) return pretty(json);
  json["score"] =
      result.final_mark ? result.final_mark->score.value_or(result.score) : result.score;
  for (const Measure& measure : result.measures) {
    nlohmann::ordered_json& entry = json["leaderboard"].emplace_back(
        nlohmann::ordered_json{{"name", measure.name}, {"value", measure.value}});
    if (measure.lower_is_better) entry["order"] = "asc";
  }
  json["tests"] = nlohmann::ordered_json::array();
  for (const auto& [check, output] : explained_checks(result)) {
    const bool lost = check->verdict == Verdict::kFail ||
                      (check->verdict == Verdict::kSkip && check->max_score > 0);
    json["tests"].push_back({{"name", check->name},
                             {"score", check->score},
                             {"max_score", check->max_score},
                             {"status", lost ? "failed" : "passed"},
                             {"output", output},
                             {"output_format", "text"},
                             {"visibility", "visible"}});
  }
  return pretty(json);
}

std::string render_prairielearn(const Result& result) {
  nlohmann::ordered_json json = {{"gradable", result.status == Status::kGraded},
                                 {"output", report(result)}};
  if (result.status != Status::kGraded) {
    json["format_errors"] = {result.status == Status::kBuildFailed
                                 ? "The submission could not be built."
                                 : "The grader failed. This attempt does not count."};
    return pretty(json);
  }
  json["score"] = result.max_score > 0 ? result.score / result.max_score : 0;
  for (const auto& [check, output] : explained_checks(result)) {
    json["tests"].push_back({{"name", check->name},
                             {"description", check->description},
                             {"points", check->score},
                             {"max_points", check->max_score},
                             {"message", name_of(check->verdict)},
                             {"output", output}});
  }
  return pretty(json);
}

std::string render_autolab(const Result& result) {
  // Autolab turns a missing score into a released 0, but stores a null as a blank.
  const std::string score =
      result.status == Status::kGraderError ? "null" : format_marks(result.score);
  return report(result) + "{\"scores\": {\"Total\": " + score + "}}\n";
}

}  // namespace buddylab
