#pragma once

#include <string>
#include <vector>

#include "support/temp_folder.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/interface.h"
#include "tools/submission/object.h"
#include "tools/submission/settings.h"
#include "tools/submission/submission.h"

namespace buddylab {

// A submission linked with a driver, in a folder that lasts as long as this does. It is built from
// the entry file and whichever others define what is still missing; no Makefile is run.
class Program {
 public:
  // Throws BuildError if the submission is at fault.
  Program(const Submission& submission, const Interface& interface, const BuildSettings& settings,
          const Sandbox& sandbox);

  std::string path() const { return folder_ / "out/program"; }
  const std::vector<Object>& objects() const { return objects_; }
  const std::vector<std::string>& sources() const { return sources_; }
  const Sandbox& sandbox() const { return sandbox_; }
  const Limits& limits() const { return limits_; }

  bool defines(const std::string& symbol) const;
  std::uint64_t writable_bytes() const;
  std::string warnings() const;

 private:
  TempFolder folder_;
  const Sandbox& sandbox_;
  Limits limits_;
  std::vector<std::string> sources_;  // The paths of all the sources and headers.
  std::vector<Object> objects_;
};

}  // namespace buddylab
