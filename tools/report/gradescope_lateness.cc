#include "tools/report/gradescope_lateness.h"

#include <nlohmann/json.hpp>

#include <optional>
#include <stdexcept>

#include "tools/grader/result.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/moment.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/grader/rubric/score.h"

namespace buddylab {
namespace {

std::optional<Moment> moment_at(const nlohmann::json& json, const char* pointer) {
  const nlohmann::json::json_pointer place(pointer);
  return json.contains(place) && json[place].is_string()
             ? parse_iso_moment(json[place].get<std::string>())
             : std::nullopt;
}

// An attempt on which the grader failed has no score. Some versions give a score as text.
std::optional<double> score_of(const nlohmann::json& attempt) {
  if (!attempt.contains("score") || attempt.value("autograder_error", nlohmann::json()) == true)
    return std::nullopt;
  const nlohmann::json& given = attempt["score"];
  const nlohmann::json score =
      given.is_string() ? nlohmann::json::parse(given.get<std::string>(), nullptr, false) : given;
  return score.is_number() ? std::optional(score.get<double>()) : std::nullopt;
}

}  // namespace

void charge_gradescope_lateness(Result& result, const Rubric& rubric, std::string_view metadata) {
  if (!rubric.late || result.status == Status::kGraderError) return;
  const nlohmann::json json = nlohmann::json::parse(metadata, nullptr, false);
  const std::optional<Moment> handed_in = moment_at(json, "/created_at");
  const std::optional<Moment> for_all = moment_at(json, "/assignment/due_date");
  std::optional<Moment> due;
  for (const nlohmann::json& user : json.contains("users") ? json["users"] : nlohmann::json()) {
    std::optional<Moment> own = moment_at(user, "/assignment/due_date");
    if (!own) own = for_all;
    if (own && (!due || seconds_after(*due, *own) > 0)) due = own;
  }
  if (!due) due = for_all ? for_all : rubric.late->due;
  // Gradescope gives times by its own clocks, which are not the course's.
  if (const std::string& zone = rubric.late->time_zone; due && is_time_zone(zone))
    due = in_time_zone(*due, zone);
  if (!handed_in || !due)
    throw std::runtime_error(
        "The rubric has a late policy, but submission_metadata.json does not say when the work was "
        "due and handed in.");

  const auto charge_at = [&](Moment moment) {
    if (const std::string& zone = rubric.late->time_zone; is_time_zone(zone))
      moment = in_time_zone(moment, zone);
    const Lateness lateness{static_cast<double>(seconds_after(*due, moment)), due};
    return charge_for_lateness(*rubric.late, lateness, result.score, rubric.max_score);
  };
  const LateCharge charge = charge_at(*handed_in);
  if (charge.days == 0) return;
  result.final_mark = {tidy(result.score - charge.marks),
                       result.max_score,
                       {{"automatic checks", result.score, result.max_score},
                        {charge.describe(), tidy(-charge.marks)}}};

  std::optional<Moment> last_on_time;
  double its_score = 0;
  for (const nlohmann::json& earlier : json.value("previous_submissions", nlohmann::json())) {
    const std::optional<Moment> moment = moment_at(earlier, "/submission_time");
    const std::optional<double> score = score_of(earlier);
    if (!moment || !score || charge_at(*moment).days > 0 ||
        (last_on_time && seconds_after(*last_on_time, *moment) < 0))
      continue;
    last_on_time = moment;
    its_score = *score;
  }
  const LatePolicy::Attempt attempt = rubric.late->attempt;
  if (!last_on_time || attempt == LatePolicy::Attempt::kLast ||
      (attempt == LatePolicy::Attempt::kBest && its_score < result.final_mark->score))
    return;
  result.final_mark->score = its_score;
  result.final_mark->parts.push_back(
      {"your last attempt on time, which counts in place of the above", its_score,
       result.max_score});
}

}  // namespace buddylab
