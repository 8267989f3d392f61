#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace buddylab {

inline constexpr std::int64_t kSecondsPerDay = 86'400;

// A date and a time of day, as a clock on the wall shows them.
struct Moment {
  std::int64_t clock_seconds = 0;           // Since that clock showed the start of 1970.
  std::optional<int> minutes_ahead_of_utc;  // Unknown, if no zone was named.

  // False for a time that is given in UTC wherever it was taken. That shows no change of clocks.
  bool is_local = true;

  // The number of its day since 1 January 1970.
  std::int64_t day() const { return clock_seconds / kSecondsPerDay; }
};

// Returns nullopt if there is no such date or time.
std::optional<Moment> make_moment(int year, int month, int day, int hour = 0, int minute = 0,
                                  int second = 0);

// Reads a moment such as "2024-05-01T23:00:00.000000-07:00" or "2023-12-01 07:59:12.1 Z".
std::optional<Moment> parse_iso_moment(std::string_view text);

// Writes a moment in the first of those forms, which is also TOML's.
std::string format_moment(const Moment& moment);

// For people, such as "Friday 12 June 2026, 23:59:59 (Europe/London)". `zone` may be empty.
std::string describe_moment(const Moment& moment, const std::string& zone);

// Whether this machine knows a zone such as "Europe/London".
bool is_time_zone(const std::string& name);

// The same moment on the clocks of a zone. One that names no zone is taken to be in it already.
// This sets the zone of the process, so no other thread may be running.
Moment in_time_zone(const Moment& moment, const std::string& zone);

// How long after `due` the moment `then` is. If either names no zone, it is taken to be in the
// other's. From the second day on, a change of the clocks between the two does not count.
std::int64_t seconds_after(const Moment& due, const Moment& then);

}  // namespace buddylab
