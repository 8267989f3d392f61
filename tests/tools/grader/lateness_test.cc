#include <optional>
#include <string>

#include "tests/catch.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/final_mark.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/grader/rubric/moment.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/report/gradescope_lateness.h"

namespace buddylab {
namespace {

using Catch::Contains;

constexpr double kHour = 3600;
constexpr double kDay = 24 * kHour;

// It is written out and read again, as it is for a bundle.
Rubric rubric_with(const std::string& late) {
  return parse_rubric(format_rubric(parse_rubric("[late]\n" + late, "rubric")), "again");
}

TEST_CASE("each shape of late policy, on a mark of 80 out of 100") {
  const std::string friday =
      "percent_per_day = 5\nworking_days = true\ndue = 2026-05-22T17:00:00\n";
  const auto [policy, lateness, mark] = GENERATE_COPY(table<std::string, Lateness, double>({
      {"percent_per_day = 10", {0}, 80},
      {"percent_per_day = 10", {1}, 70},
      {"percent_per_day = 10", {kDay}, 70},
      {"percent_per_day = 10", {kDay + 1}, 60},
      {"percent_per_day = 10", {20 * kDay}, 0},
      {"percent_per_day = 10\nof = 'earned'", {2 * kDay}, 64},
      {"percent_per_hour = 1", {2.5 * kHour}, 77},
      {"marks_per_day = 3", {2 * kDay}, 74},
      {"percent_by_day = [20, 40]", {kDay}, 60},
      {"percent_by_day = [20, 40]", {9 * kDay}, 40},
      {"percent_per_day = 10\nslack_minutes = 59", {59 * 60}, 80},
      {"percent_per_day = 10\nslack_minutes = 59", {kDay + 59 * 60}, 70},
      {"percent_per_day = 10\nfloor_percent = 50", {9 * kDay}, 50},
      {"percent_per_day = 10\nfloor_percent = 90", {kDay}, 80},
      {"percent_per_day = 10\ncap_percent = 25", {9 * kDay}, 55},
      {"cut_off_days = 2", {2 * kDay}, 80},
      {"cut_off_days = 2", {2 * kDay + 1}, 0},
      {"percent_per_day = 10\ncut_off_days = 2", {.seconds = 4 * kDay, .extension_days = 2}, 60},
      {"percent_per_day = 15\ngrace_days = 2\ncut_off_days = 3", {3 * kDay}, 65},
      {"percent_per_day = 15\ngrace_days = 2\ncut_off_days = 3", {4 * kDay}, 0},
      {"percent_per_day = 15\ngrace_days = 2", {.seconds = 3 * kDay, .grace_days_left = 1}, 50},
      {friday, {kHour}, 75},
      {friday, {3 * kDay}, 75},
      {friday, {3 * kDay + 1}, 70},
      {friday, {.seconds = 4 * kDay, .extension_days = 2}, 80},
      {friday, {.seconds = 4 * kDay + 1, .extension_days = 2}, 75},
      {friday, {.seconds = 3.5 * kDay, .extension_days = 1.5}, 80},
      {friday + "holidays = [2026-05-25]", {.seconds = 5 * kDay, .extension_days = 2}, 80},
      {friday + "holidays = [2026-05-25]", {4 * kDay}, 75},
  }));
  const Rubric rubric = rubric_with(policy);
  Lateness with_deadline = lateness;
  with_deadline.due = rubric.late->due;
  INFO(policy << ", " << lateness.seconds << " s late");
  CHECK(reckon_mark(rubric, {80, {}, with_deadline}).mark.score == mark);
}

TEST_CASE("a mark is automatic plus manual, less lateness, plus the adjustment") {
  const Rubric rubric = rubric_with("percent_per_day = 10\nof = 'earned'\n[manual]\noral = 20");
  CHECK(rubric.automatic_max_score() == 80);
  CHECK(reckon_mark(rubric, {60, {{{"oral", 10}}, 2}, Lateness{1}}).mark.score == 65);
  CHECK(reckon_mark(rubric, {1, {{{"oral", 0}}, -5}}).mark.score == 0);
  CHECK_FALSE(reckon_mark(rubric, {60}).mark.score);
  CHECK_FALSE(reckon_mark(rubric, {60, {{{"oral", 10}}}, std::nullopt}).mark.score);
  CHECK(reckon_mark(rubric, {std::nullopt, {.override = 0}, std::nullopt}).mark.score == 0);
}

TEST_CASE("a rubric that is unclear about the term is refused") {
  const auto [text, problem] = GENERATE(table<std::string, std::string>({
      {"[late]\nof = 'earned'", "rubric:1: [late] needs just one of"},
      {"[late]\npercent_per_day = 1\nmarks_per_day = 1", "just one of"},
      {"[late]\npercent_per_days = 1", "rubric:2: unknown key"},
      {"[late]\npercent_per_day = 1\ndue = 2026-06-12", "rubric:3: due must be a date and a time"},
      {"[late]\npercent_by_day = [40, 20]", "none lower"},
      {"[late]\npercent_per_day = 1\nworking_days = true", "needs `due`"},
      {"[manual]\noral = 100", "leaves no marks"},
      {"[manual]\nAdjust = 5", "rubric:2: \"Adjust\" is the name of another column"},
  }));
  CHECK_THROWS_WITH(parse_rubric(text, "rubric"), Contains(problem));
}

TEST_CASE("a deadline without seconds includes its minute") {
  const auto [written, read] = GENERATE(table<std::string, std::string>({
      {"2026-06-12T23:59", "2026-06-12T23:59:59"},
      {"2026-06-12 17:00-04:00 # due = 2026-06-12 17:00", "2026-06-12T17:00:59-04:00"},
      {"'2026-06-12T23:59Z'", "2026-06-12T23:59:59Z"},
      {"2026-06-12T23:59:00", "2026-06-12T23:59:00"},
  }));
  CHECK(format_moment(rubric_with("cut_off_days = 0\ndue = " + written).late->due.value()) == read);
}

TEST_CASE("a change of the clocks makes no day longer") {
  const auto in_london = [](const char* text) {
    return in_time_zone(parse_iso_moment(text).value(), "Europe/London");
  };
  const Moment due = in_london("2026-10-24T17:00:00");
  CHECK(seconds_after(due, in_london("2026-10-24T16:00:01Z")) == 1);
  CHECK(seconds_after(due, in_london("2026-10-25T17:00:00Z")) == kDay);
  CHECK(seconds_after(due, parse_iso_moment("2026-10-24 18:00:00Z").value()) == 2 * kHour);
}

TEST_CASE("on Gradescope a student's own deadline counts") {
  const auto mark_with = [](const std::string& users) {
    Result result{.score = 80, .max_score = 100};
    charge_gradescope_lateness(result, rubric_with("percent_per_day = 10"),
                               R"({"created_at": "2024-05-03T10:00:00.000000-07:00",
        "assignment": {"due_date": "2024-05-01T23:00:00.000000-07:00", "late_due_date": null}, "users": )" +
                                   users + "}");
    return result.final_mark ? result.final_mark->score : result.score;
  };
  CHECK(mark_with("[{}]") == 60);
  CHECK(mark_with(R"([{}, {"assignment": {"due_date": "2024-05-02T23:00:00.000000-07:00"}}])") ==
        70);
  CHECK(mark_with(R"([{"assignment": {"due_date": "2024-05-03T10:00:00.000000-07:00"}}])") == 80);
  CHECK_THROWS_WITH(mark_with("broken"), Contains("submission_metadata.json"));
}

}  // namespace

}  // namespace buddylab
