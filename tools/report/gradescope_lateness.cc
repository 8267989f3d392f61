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

}  // namespace

void charge_gradescope_lateness(Result& result, const Rubric& rubric, std::string_view metadata) {
  if (!rubric.late || result.status == Status::kGraderError) return;
  const nlohmann::json json = nlohmann::json::parse(metadata, nullptr, false);
  std::optional<Moment> handed_in = moment_at(json, "/created_at");
  const std::optional<Moment> for_all = moment_at(json, "/assignment/due_date");
  std::optional<Moment> due;
  for (const nlohmann::json& user : json.contains("users") ? json["users"] : nlohmann::json()) {
    std::optional<Moment> own = moment_at(user, "/assignment/due_date");
    if (!own) own = for_all;
    if (own && (!due || seconds_after(*due, *own) > 0)) due = own;
  }
  if (!due) due = for_all ? for_all : rubric.late->due;
  // Gradescope gives times by its own clocks, which are not the course's.
  if (const std::string& zone = rubric.late->time_zone; due && handed_in && is_time_zone(zone)) {
    due = in_time_zone(*due, zone);
    handed_in = in_time_zone(*handed_in, zone);
  }
  if (!handed_in || !due)
    throw std::runtime_error(
        "The rubric has a late policy, but submission_metadata.json does not say when the work was "
        "due and handed in.");

  const Lateness lateness{static_cast<double>(seconds_after(*due, *handed_in)), due};
  const LateCharge charge =
      charge_for_lateness(*rubric.late, lateness, result.score, rubric.max_score);
  if (charge.days == 0) return;
  result.final_mark = {tidy(result.score - charge.marks),
                       result.max_score,
                       {{"automatic checks", result.score, result.max_score},
                        {charge.describe(), tidy(-charge.marks)}}};
}

}  // namespace buddylab
