// Gradescope has a folder such as submission_1234/ for each submission, and the file
// submission_metadata.yml says whose it is, and when it was made.
#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <fstream>
#include <map>

#include "support/error.h"
#include "support/text/pattern.h"
#include "tools/classroom/download/formats.h"
#include "tools/classroom/download/upload.h"
#include "tools/grader/rubric/moment.h"

namespace buddylab {
namespace {

constexpr std::string_view kMetadata = "submission_metadata.yml";

struct Metadata {
  std::string created_at;
  std::map<std::size_t, std::map<std::string, std::string>> submitters;  // The fields of each.
};

// The file holds the full results of every attempt, and can be hundreds of megabytes. So it is read
// as a stream of events, and only the few values that matter are kept.
class MetadataReader : public YAML::EventHandler {
 public:
  std::map<std::string, Metadata> submissions;

  void OnScalar(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    if (anchor != 0 && value.size() < 1000) anchors_[anchor] = value;
    add(value);
  }
  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t anchor) override {
    add(anchors_[anchor]);
  }
  void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override { add(""); }
  void OnMapStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({.is_map = true});
  }
  void OnSequenceStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/,
                       YAML::anchor_t /*anchor*/, YAML::EmitterStyle::value /*style*/) override {
    open_.emplace_back();
  }
  void OnMapEnd() override { close(); }
  void OnSequenceEnd() override { close(); }
  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

 private:
  struct Collection {
    bool is_map = false;
    std::size_t count = 0;  // In a map, keys and values take turns.
    std::string key;
  };

  void close() {
    open_.pop_back();
    if (!open_.empty()) ++open_.back().count;
  }

  void add(const std::string& text) {
    if (open_.empty()) return;
    Collection& inner = open_.back();
    if (inner.count++ % 2 == 0 && inner.is_map) {
      inner.key = text;
      if (open_.size() == 1) submissions[text];
    } else if (open_.size() == 2 && inner.key == ":created_at") {
      submissions[open_[0].key].created_at = text;
    } else if (open_.size() == 4 && open_[1].key == ":submitters") {
      submissions[open_[0].key].submitters[open_[2].count][inner.key] = text;
    }
  }

  std::vector<Collection> open_;  // The collections around the current value, the outermost first.
  std::map<YAML::anchor_t, std::string> anchors_;
};

std::map<std::string, Metadata> read_metadata(const std::string& path) try {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw AccessError(fmt::format("{}: cannot read it", kMetadata));
  MetadataReader reader;
  YAML::Parser(file).HandleNextDocument(reader);
  return std::move(reader.submissions);
} catch (const YAML::Exception& error) {
  throw InputError(fmt::format("{}:{}: {}", kMetadata, error.mark.line + 1, error.msg));
}

}  // namespace

std::vector<Upload> take_gradescope(std::vector<DownloadEntry>& entries) {
  static const Pattern form(R"(submission_(\d+))");
  std::map<std::string, Metadata> submissions;
  std::map<std::string, std::string> folders;
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    if (entry.name == kMetadata) submissions = read_metadata(entry.path);
    if (entry.is_folder && form.match(entry.name)) folders[entry.name] = entry.path;
    return entry.name == kMetadata || folders.contains(entry.name);
  });
  for (const auto& [name, path] : folders) submissions[name];

  std::vector<Upload> uploads;
  for (auto& [folder, metadata] : submissions) {
    const Upload work{.id = folder.substr(folder.find('_') + 1),
                      .name = folder,
                      .attempts = {{folders[folder]}},
                      .shared_work = folder,
                      .handed_in = parse_iso_moment(metadata.created_at)};
    if (metadata.submitters.empty())
      uploads.emplace_back(work).doubts.push_back(
          fmt::format("{} does not say whose work this is.", kMetadata));
    for (auto& [index, fields] : metadata.submitters) {
      Upload& upload = uploads.emplace_back(work);
      const std::string& email = fields[":email"];
      upload.id = !fields[":sid"].empty() ? fields[":sid"] : !email.empty() ? email : folder;
      if (!email.empty() && email != upload.id) upload.other_ids.push_back(email);
      upload.is_named = !fields[":name"].empty();
      upload.name = upload.is_named ? fields[":name"] : upload.id;
      if (folders[folder].empty())
        upload.doubts.push_back("The export has no folder " + folder + ".");
    }
  }
  return uploads;
}

}  // namespace buddylab
