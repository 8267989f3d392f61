// Blackboard names a file like "Lab 3_jdoe_attempt_2024-05-01-10-00-00_virtual_alloc.c". Each
// attempt also has a receipt, whose name ends with the time and ".txt". The time in a name puts the
// attempts in order, but only the receipt is known to say when the work was handed in.
#include <algorithm>
#include <map>

#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/classroom/download/formats.h"
#include "tools/classroom/download/upload.h"

namespace buddylab {
namespace {

struct Receipt {
  std::string path;
  std::map<std::string, std::string> files;  // The name of each, by its path.
};

// Only the first line of each kind counts: the student's own comments follow, and may say anything.
Attempt read_receipt(Receipt receipt, Upload& upload) {
  static const Pattern who(R"(Name: *(.*?) *\(([^()]+)\))");
  const std::string text = receipt.path.empty() ? "" : decode_text(read_file(receipt.path));
  std::string original;
  bool has_name = false;
  bool has_date = false;
  upload.handed_in.reset();
  for (const std::string_view whole : split_lines(text)) {
    const std::string_view line = trim(whole);
    const std::string_view value = trim(line.substr(line.find(':') + 1));
    if (const auto parts = has_name ? std::nullopt : who.match(line)) {
      has_name = upload.is_named = true;
      upload.name = (*parts)[1];
      upload.id = (*parts)[2];
    } else if (line.starts_with("Date Submitted:") && !has_date) {
      has_date = true;
      upload.handed_in = find_english_moment(value);
    } else if (line.starts_with("Original filename:")) {
      original = value;
    } else if (line.starts_with("Filename:") && !original.empty()) {
      for (auto& [path, name] : receipt.files) {
        if (name_of(path) == value) name = name_of(original);
      }
    }
  }
  Attempt attempt{.handed_in = upload.handed_in};
  for (const auto& [path, name] : receipt.files) attempt.files[name] = path;
  return attempt;
}

}  // namespace

std::vector<Upload> take_blackboard(std::vector<DownloadEntry>& entries) {
  static const Pattern form(R"((.+?_.+?)_attempt_(\d{4}(?:-\d\d){5})(?:\.txt|_(.+)))");
  std::map<std::string, std::map<std::string, Receipt>> receipts;  // By title and user, then time.
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const auto parts = form.match(entry.name);
    if (!parts) return false;
    Receipt& receipt = receipts[(*parts)[1]][(*parts)[2]];
    if ((*parts)[3].empty()) {
      receipt.path = entry.path;
    } else {
      receipt.files[entry.path] = (*parts)[3];
    }
    return true;
  });
  std::vector<Upload> uploads;
  for (const auto& [owner, by_time] : receipts) {
    // The assignment's title and the user name may both contain underscores. The title is found as
    // the prefix that all the names share.
    const std::string& first = receipts.begin()->first;
    const auto shared = std::ranges::mismatch(first, receipts.rbegin()->first).in1 - first.begin();
    Upload& upload = uploads.emplace_back();
    upload.name = upload.id = owner.substr(owner.substr(0, shared).rfind('_') + 1);
    for (const auto& [time, receipt] : by_time)
      upload.attempts.push_back(read_receipt(receipt, upload));
  }
  return uploads;
}

}  // namespace buddylab
