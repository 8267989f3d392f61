// The formats of download that take only a few lines. Each of the others has a file of its own.
#include "tools/classroom/download/formats.h"

#include <algorithm>
#include <map>

#include "support/files/archive.h"
#include "support/files/paths.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/classroom/download/upload.h"
#include "tools/grader/rubric/moment.h"
#include "tools/submission/find/sources.h"

namespace buddylab {

// Moodle names a submission like "Jane Doe_1234_assignsubmission_file". That is either a folder, or
// is followed by "_" and the name of a file. A team has its group's name and number instead, and
// the default group has no number.
std::vector<Upload> take_moodle(std::vector<DownloadEntry>& entries) {
  static const Pattern form(R"((.*?)_(?:(\d*)_)?assignsubmission_([a-z]+)(?:_(.*)|\.html)?)");
  std::map<std::pair<std::string, std::string>, Upload> by_id_and_name;
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const auto parts = form.match(entry.name);
    if (!parts) return false;
    std::string name = (*parts)[1];
    const std::string& id = (*parts)[2];
    Upload& upload = by_id_and_name[{id, name}];
    upload.id = id.empty() ? name : id;
    upload.is_named = name != "Participant";
    upload.name = upload.is_named ? name : name + " " + id;
    std::ranges::replace(name, '_', ' ');
    // Moodle skips a name that starts with a dot or a tilde, and matches by the number alone.
    name.erase(0, name.find_first_not_of(".~"));
    if (!id.empty())
      upload.feedback_path =
          name.append("_").append(id).append("_assignsubmission_file/report.html");
    if ((*parts)[3] != "file") return true;
    upload.attempts.resize(1);
    (entry.is_folder ? upload.attempts[0].path : upload.attempts[0].files[(*parts)[4]]) =
        entry.path;
    return true;
  });
  std::vector<Upload> uploads;
  uploads.reserve(by_id_and_name.size());
  for (const auto& [key, upload] : by_id_and_name) uploads.push_back(upload);
  return uploads;
}

std::vector<Upload> take_plain(std::vector<DownloadEntry>& entries) {
  std::vector<Upload> uploads;
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const bool is_work = is_archive(entry.name) || is_source(entry.name) ||
                         extension_of(entry.name) == ".bundle" ||
                         (extension_of(entry.name) == ".txt" && is_source(stem_of(entry.name)));
    if (!entry.is_folder && !is_work) return false;
    std::string id = entry.is_folder ? entry.name : stem_of(entry.name);
    if (!entry.is_folder && (extension_of(id) == ".tar" || is_source(id))) id = stem_of(id);
    uploads.push_back({.id = id, .name = id, .attempts = {{entry.path}}});
    return true;
  });
  return uploads;
}

std::optional<Moment> find_english_moment(std::string_view text) {
  static const Pattern form(
      R"((?:([a-z]{3,9})\.? (\d\d?)|(\d\d?) ([a-z]{3,9})\.?),? (\d{4}),? (?:at )?)"
      R"((\d\d?)[:_.]?(\d\d)(?::(\d\d))?(?!\d))");
  // It need not follow the time at once: there is also "8:15:00 o'clock PM".
  static const Pattern half_of_day(R"((?:^|[^a-z])([ap])\.? ?m(?![a-z]))");
  constexpr std::string_view kMonths[] = {"january",   "february", "march",    "april",
                                          "may",       "june",     "july",     "august",
                                          "september", "october",  "november", "december"};
  const auto found = form.search(lower(text));
  if (!found) return std::nullopt;
  const Pattern::Groups& parts = *found;
  const auto* const month = std::ranges::find_if(
      kMonths, [&](std::string_view name) { return name.starts_with(parts[1] + parts[4]); });
  int hour = std::stoi(parts[6]);
  if (const auto half = half_of_day.search(lower(text)))
    hour = hour % 12 + ((*half)[1] == "p" ? 12 : 0);
  return make_moment(std::stoi(parts[5]), static_cast<int>(month - kMonths) + 1,
                     std::stoi(parts[2] + parts[3]), hour, std::stoi(parts[7]),
                     std::stoi("0" + parts[8]));
}

}  // namespace buddylab
