#include "support/files/temp_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <optional>
#include <system_error>

#include "support/files/descriptor.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kPrefix = "buddylab-scratch.";

std::string make_folder(const std::string& prefix) {
  std::string path = prefix + "XXXXXX";
  if (mkdtemp(path.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot make " + path);
  return path;
}

void remove_folder(const fs::path& path) {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

int open_folder(const fs::path& path) {
  return open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

void remove_abandoned_folders(const fs::path& place) {
  std::error_code error;
  for (fs::directory_iterator entry(place, error); entry != end(entry); entry.increment(error)) {
    if (!entry->path().filename().string().starts_with(kPrefix)) continue;
    const Descriptor folder(open_folder(entry->path()));
    struct stat status{};
    const bool is_ours = fstat(folder.get(), &status) == 0 &&
                         (status.st_uid == geteuid() || status.st_uid == kNobody);
    if (is_ours && flock(folder.get(), LOCK_EX | LOCK_NB) == 0) remove_folder(entry->path());
  }
}

}  // namespace

class TempFolder::Parent {
 public:
  Parent() {
    const fs::path place = fs::canonical(fs::temp_directory_path());
    static std::once_flag tidied;
    std::call_once(tidied, remove_abandoned_folders, place);
    // Until the folder is locked, another process may take it for abandoned and remove it.
    while (!fs::exists(path_)) {
      path_ = make_folder(place / kPrefix);
      flock(lock_.emplace(open_folder(path_)).get(), LOCK_EX);
    }
  }
  ~Parent() { remove_folder(path_); }
  Parent(const Parent&) = delete;
  Parent& operator=(const Parent&) = delete;

  // The parent that other folders have at present, or else a new one.
  static std::shared_ptr<const Parent> current() {
    static std::mutex mutex;
    static std::weak_ptr<const Parent> in_use;
    const std::lock_guard guard(mutex);
    std::shared_ptr<const Parent> parent = in_use.lock();
    if (!parent) in_use = parent = std::make_shared<const Parent>();
    return parent;
  }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::optional<Descriptor> lock_;
};

TempFolder::TempFolder() : parent_(Parent::current()), path_(make_folder(parent_->path() + "/")) {}

TempFolder::~TempFolder() { remove_folder(path_); }

}  // namespace buddylab
