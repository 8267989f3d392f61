// Brightspace has a folder for each attempt, named like "5001-7001 - Jane Doe - Sep 20, 2024 1035
// PM", or else files whose names go on with " - " and the file's own. The first number is the
// student's, but is internal: no gradebook has it.
#include <algorithm>
#include <map>
#include <set>

#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/classroom/download/formats.h"
#include "tools/classroom/download/upload.h"
#include "tools/grader/rubric/moment.h"

namespace buddylab {
namespace {

struct ParsedName {
  std::string user;
  std::string assignment;
  std::string who;
  std::string date;
  std::string file;
};

std::optional<ParsedName> parse_name(const DownloadEntry& entry) {
  // The date is the first part with a year and a time in it, in whatever language.
  static const Pattern dated(
      R"((\d+)-(\d+) - (.+?) - ((?:(?! - ).)*\b20\d\d\b(?:(?! - ).)*\d\d(?:(?! - ).)*)(?: - (.+))?)");
  static const Pattern undated(R"((\d+)-(\d+) - (.+)()())");
  auto parts = dated.match(entry.name);
  if (!parts && entry.is_folder) parts = undated.match(entry.name);
  if (!parts || entry.is_folder != (*parts)[5].empty()) return std::nullopt;
  return ParsedName{(*parts)[1], (*parts)[2], (*parts)[3], (*parts)[4], (*parts)[5]};
}

// Some sites put a user name or a student number beside the name, as a word with a digit in it or
// as a part of its own.
void read_who(std::string_view who, Upload& upload) {
  std::vector<std::vector<std::string>> parts(1);
  while (!who.empty()) {
    const std::string word(who.substr(0, who.find(' ')));
    who.remove_prefix(std::min(who.size(), word.size() + 1));
    if (word == "-") {
      parts.emplace_back();
    } else if (!word.empty()) {
      (word.find_first_of("0123456789") == std::string::npos ? parts.back() : upload.other_ids)
          .push_back(word);
    }
  }
  std::ranges::stable_sort(parts, std::greater(), &std::vector<std::string>::size);
  upload.is_named = !parts[0].empty();
  upload.name = upload.is_named ? join(parts[0], " ") : upload.id;
  for (std::size_t i = 1; i < parts.size(); ++i) upload.other_ids.push_back(join(parts[i], " "));
}

}  // namespace

std::vector<Upload> take_brightspace(std::vector<DownloadEntry>& entries) {
  struct Dated {
    ParsedName name;
    Attempt attempt;
  };
  std::map<std::string, std::map<std::string, Dated>> by_user;  // And then by folder.
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const std::optional<ParsedName> name = parse_name(entry);
    if (!name) return false;
    const std::size_t file_length =
        entry.is_folder ? 0 : name->file.size() + std::string_view(" - ").size();
    Dated& dated = by_user[name->user][entry.name.substr(0, entry.name.size() - file_length)];
    dated.name = *name;
    dated.attempt.handed_in = find_english_moment(name->date);
    (entry.is_folder ? dated.attempt.path : dated.attempt.files[name->file]) = entry.path;
    return true;
  });
  // It holds the students' comments.
  if (!by_user.empty())
    std::erase_if(entries, [](const DownloadEntry& entry) { return entry.name == "index.html"; });

  std::vector<Upload> uploads;
  for (const auto& [user, folders] : by_user) {
    Upload& upload = uploads.emplace_back(Upload{.id = user});
    std::multimap<std::int64_t, std::string> by_time;  // A date that cannot be read is 0.
    std::set<std::string> assignments;
    for (const auto& [folder, dated] : folders) {
      by_time.emplace(dated.attempt.handed_in.value_or(Moment()).clock_seconds, folder);
      assignments.insert(dated.name.assignment);
    }
    for (const auto& [time, folder] : by_time)
      upload.attempts.push_back(folders.at(folder).attempt);
    const std::string& last = by_time.rbegin()->second;
    read_who(folders.at(last).name.who, upload);
    upload.handed_in = upload.attempts.back().handed_in;
    upload.feedback_path = last + "/report.html";
    if (by_time.size() > 1 && by_time.contains(0))
      upload.doubts.push_back("The dates of their attempts cannot be read, so \"" + last +
                              "\" may not be the last. Remove the others from the download.");
    if (assignments.size() > 1)
      upload.doubts.emplace_back(
          "The download has their work for several assignments. Remove the others from it.");
  }
  return uploads;
}

}  // namespace buddylab
