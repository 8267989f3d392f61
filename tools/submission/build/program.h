#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/inspect/code_map.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"
#include "tools/submission/run/time_budget.h"
#include "tools/submission/settings.h"

namespace buddylab {

// A submission linked with a driver, in a folder that lasts as long as this does. It is built from
// the entry file and whichever others define what is still missing; no Makefile is run.
class Program {
 public:
  // Throws BuildError if the submission is at fault.
  Program(const Submission& submission, const Interface& interface, const BuildSettings& settings,
          const Sandbox& sandbox,
          std::shared_ptr<TimeBudget> budget = std::make_shared<TimeBudget>());

  std::string path(Build build = Build::kPlain) const {
    return folder_ / ("out/" + name_of(build));
  }
  // Makes the instrumented build, the first time that it is called, and returns the map of its
  // code. Returns null if the submission cannot be built that way. Threads may call it at once.
  const CodeMap* instrument() const;
  // Makes the counting build, the first time that it is called. Throws std::runtime_error if the
  // submission cannot be built that way. Threads may call it at once.
  void prepare_to_count() const;
  // Builds other sources in the same way, with every error reported and no warning. Throws
  // BuildError.
  Program rebuilt_from(Files sources) const;
  // Builds the submission for another interface, with the same settings and the same budget.
  std::unique_ptr<Program> rebuilt_for(const Submission& submission,
                                       const Interface& interface) const {
    return std::make_unique<Program>(submission, interface, settings_, sandbox_, budget_);
  }
  const std::vector<Object>& objects() const { return objects_; }
  // The sources and headers, as they were compiled.
  const Files& sources() const { return sources_; }
  const Interface& interface() const { return interface_; }
  const Sandbox& sandbox() const { return sandbox_; }
  const Toolchain& tools() const { return tools_; }
  const std::vector<std::string>& folders_with_headers() const { return header_folders_; }
  const BuildSettings& settings() const { return settings_; }
  const Limits& limits() const { return settings_.limits; }
  TimeBudget& budget() const { return *budget_; }

  bool defines(const std::string& symbol) const;
  // Whether the submission or the course's own code defines one of the assignment's functions.
  bool has_function(const std::string& function) const {
    return any_defines(objects_, function, interface_) || tools_.course_defines(function);
  }
  std::uint64_t writable_bytes() const;
  std::string warnings() const;

 private:
  void build_again(Build build) const;

  TempFolder folder_;
  const Sandbox& sandbox_;
  Interface interface_;
  BuildSettings settings_;
  std::shared_ptr<TimeBudget> budget_;
  Files sources_;
  std::vector<std::string> header_folders_;
  std::vector<Object> objects_;

  mutable Toolchain tools_;
  mutable std::once_flag instrumented_;
  mutable std::once_flag counting_;
  mutable std::string counting_error_;
  mutable std::optional<CodeMap> code_map_;
};

}  // namespace buddylab
