#include "tools/grader/rubric/moment.h"

#include <fmt/core.h>
#include <chrono>
#include <cstdlib>
#include <ctime>
#include <filesystem>

#include "support/text/pattern.h"

namespace buddylab {
namespace {

// `form` is as for strftime().
std::string format_clock(const Moment& moment, const char* form) {
  const std::time_t seconds = moment.clock_seconds;
  std::tm fields{};
  char text[64];
  return {text, std::strftime(text, sizeof text, form, gmtime_r(&seconds, &fields))};
}

// Such as "-07:00", or else an empty string.
std::string format_offset(const Moment& moment) {
  if (!moment.minutes_ahead_of_utc) return "";
  const int minutes = std::abs(*moment.minutes_ahead_of_utc);
  return fmt::format("{}{:02}:{:02}", *moment.minutes_ahead_of_utc < 0 ? '-' : '+', minutes / 60,
                     minutes % 60);
}

}  // namespace

std::optional<Moment> make_moment(int year, int month, int day, int hour, int minute, int second) {
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month),
                                         std::chrono::day(day)};
  if (!date.ok() || year < 1970 || hour > 23 || minute > 59 || second > 60) return std::nullopt;
  const std::int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  return Moment{((days * 24 + hour) * 60 + minute) * 60 + second};
}

std::optional<Moment> parse_iso_moment(std::string_view text) {
  static const Pattern form(
      R"((\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(?:\.\d+)? ?(Z|UTC|([-+])(\d\d):?(\d\d))?)");
  const auto parts = form.match(text);
  if (!parts) return std::nullopt;
  const auto number = [&](std::size_t i) {
    return (*parts)[i].empty() ? 0 : std::stoi((*parts)[i]);
  };
  std::optional<Moment> moment =
      make_moment(number(1), number(2), number(3), number(4), number(5), number(6));
  if (!moment || (*parts)[7].empty()) return moment;
  moment->minutes_ahead_of_utc = ((*parts)[8] == "-" ? -1 : 1) * (60 * number(9) + number(10));
  moment->is_local = !(*parts)[8].empty();
  return moment;
}

std::string format_moment(const Moment& moment) {
  const bool is_utc = moment.minutes_ahead_of_utc && !moment.is_local;
  return format_clock(moment, "%Y-%m-%dT%H:%M:%S") + (is_utc ? "Z" : format_offset(moment));
}

std::string describe_moment(const Moment& moment, const std::string& zone) {
  const std::string clocks = moment.minutes_ahead_of_utc ? "UTC" + format_offset(moment) : zone;
  return format_clock(moment, "%A %-d %B %Y, %H:%M:%S") +
         (clocks.empty() ? "" : " (" + clocks + ")");
}

bool is_time_zone(const std::string& name) {
  std::error_code error;
  return name.find('.') == std::string::npos &&
         std::filesystem::is_regular_file("/usr/share/zoneinfo/" + name, error);
}

Moment in_time_zone(const Moment& moment, const std::string& zone) {
  setenv("TZ", zone.c_str(), 1);
  tzset();
  std::time_t seconds =
      moment.clock_seconds - std::int64_t{60} * moment.minutes_ahead_of_utc.value_or(0);
  std::tm fields{};
  if (!moment.minutes_ahead_of_utc) {
    gmtime_r(&seconds, &fields)->tm_isdst = -1;
    seconds = std::mktime(&fields);
  }
  localtime_r(&seconds, &fields);
  return {seconds + fields.tm_gmtoff, static_cast<int>(fields.tm_gmtoff / 60)};
}

std::int64_t seconds_after(const Moment& due, const Moment& then) {
  const std::int64_t by_the_clock = then.clock_seconds - due.clock_seconds;
  if (!due.minutes_ahead_of_utc || !then.minutes_ahead_of_utc) return by_the_clock;
  const int shift = *then.minutes_ahead_of_utc - *due.minutes_ahead_of_utc;
  const std::int64_t elapsed = by_the_clock - std::int64_t{60} * shift;
  const bool clocks_changed = due.is_local && then.is_local && std::abs(shift) <= 60;
  return clocks_changed && elapsed > kSecondsPerDay / 2 ? by_the_clock : elapsed;
}

}  // namespace buddylab
