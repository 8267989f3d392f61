#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace buddylab {

// A new private folder, removed with all that it holds at the end of the scope.
//
// The folders of one process share a parent, on which the process holds a lock. The kernel releases
// the lock of a process that is killed, and the next one to start removes what it left behind.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  const std::string& path() const { return path_; }
  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }

 private:
  class Parent;

  std::shared_ptr<const Parent> parent_;
  std::string path_;
};

// The user with no privileges, to whom root may give a temporary folder.
inline constexpr unsigned kNobody = 65534;

}  // namespace buddylab
