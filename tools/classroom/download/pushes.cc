#include "tools/classroom/download/pushes.h"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>

#include "support/error.h"
#include "support/files/files.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/classroom/gradebook/sheet.h"

namespace buddylab {

Pushes read_pushes(const std::string& path) {
  static const Pattern hash("[0-9a-f]{7,64}");
  static const Pattern seconds_since_1970(R"(\d{10})");
  const Sheet sheet(read_file(path), path);
  const auto column = [&](std::initializer_list<const char*> headings) {
    for (const char* const heading : headings) {
      if (sheet.rows() > 0 && sheet.find(0, heading)) return *sheet.find(0, heading);
    }
    throw InputError(
        fmt::format("{}: no column is called \"{}\". The first row should be id,commit,time", path,
                    *headings.begin()));
  };
  const std::size_t ids = column({"id"});
  const std::size_t commits = column({"commit", "hash", "sha"});
  const std::size_t times = column({"time", "pushed_at"});
  Pushes pushes;
  for (std::size_t row = 1; row < sheet.rows(); ++row) {
    if (!sheet.is_wider_than(row, 0)) continue;
    const std::string place = fmt::format("{}: row {}", path, row + 1);
    const std::string commit = lower(sheet.get(row, commits));
    const std::string text = sheet.get(row, times);
    std::optional<Moment> time = seconds_since_1970.match(text) ? Moment{std::stoll(text), 0, false}
                                                                : parse_iso_moment(text);
    if (!hash.match(commit))
      throw InputError(
          fmt::format("{}: \"{}\" is not the hash of a commit", place, excerpt(commit, 80)));
    if (!time || !time->minutes_ahead_of_utc)
      throw InputError(
          fmt::format("{}: \"{}\" is not a time with its zone, such as 2026-06-12T16:58:03Z", place,
                      excerpt(text, 60)));
    // A server's offset says nothing of the course's clocks, so times are kept in UTC.
    time = {time->clock_seconds - std::int64_t{60} * *time->minutes_ahead_of_utc, 0, false};
    pushes[lower(sheet.get(row, ids))].push_back({place, commit, *time});
  }
  for (auto& [id, own] : pushes)
    std::ranges::stable_sort(own, {}, [](const Push& each) { return each.time.clock_seconds; });
  return pushes;
}

}  // namespace buddylab
