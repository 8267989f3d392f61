#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"
#include "tools/submission/settings.h"

namespace buddylab {

// An instrumented build calls the hooks of tools/driver/probe.h, and is only used to explain
// failures. A counting build is only used to measure speed; see counting.h.
enum class Build { kPlain, kInstrumented, kCounting };

// Enough of the disk for the builds of any one submission.
inline constexpr std::uint64_t kRoomForBuilding = std::uint64_t{64} << 20;

// The name of a build's executable in out/.
std::string name_of(Build build);

// gcc and binutils, confined to one folder: sources in src/, and all that they make in out/.
class Toolchain {
 public:
  Toolchain(const TempFolder& folder, const Interface& interface, const BuildSettings& settings,
            const Sandbox& sandbox);

  // The language of the main file goes by its text and the assignment, if its name misleads.
  void set_main_file(std::string source) { main_file_ = std::move(source); }

  // These throw BuildError. `source` and `header_folders` are relative to src/.
  Object compile(const std::string& source, const std::vector<std::string>& header_folders,
                 Build build = Build::kPlain);
  void link(const std::vector<Object>& objects, Build build);

  // Compiles the adapter, and those of the course's sources that `submitted` has no file for. Every
  // later link has them. Throws SuiteError, BuildError if the submission's headers are at fault, or
  // std::runtime_error if the machine is.
  void compile_adapter(const Files& submitted, const std::vector<std::string>& header_folders);
  // Whether the driver or the adapter defines this for the submission.
  bool supplies(const std::string& symbol) const {
    return symbol == "virtual_sbrk" || any_defines(adapter_, symbol);
  }
  // Whether the submission has to supply this function. It need not if a header makes it inline.
  bool calls(const std::string& function) const;
  // The symbols that the course's code uses, and may get from the submission or from a library.
  std::set<std::string> wanted_symbols() const;
  bool course_defines(const std::string& function) const {
    return any_defines(adapter_, function, interface_);
  }

  // Builds a file that is known to be correct, and throws std::runtime_error if that fails. It is
  // called after a failed build, so that a broken toolchain is not blamed on the student.
  void require_working(bool cxx, const Files& submitted = {});

  // The steps of those, for building a test program with the submission. A tool that is run with
  // `apart` can read that folder too, and writes only to out/ in it.
  std::string run(std::vector<std::string> arguments, const TempFolder* apart = nullptr) const;
  std::vector<std::string> compiler_command(bool cxx,
                                            const std::vector<std::string>& header_folders) const;
  // See library_redirections().
  void keep_library_apart(const Object& object, const TempFolder* apart = nullptr) const;
  // Links the submission, as link() last left it for this build, between `driver` and `others`.
  std::vector<std::string> linker_command(const std::string& driver,
                                          const std::vector<std::string>& others, bool cxx,
                                          Build build) const;

 private:
  Object compile_as(bool cxx, const std::string& source,
                    const std::vector<std::string>& header_folders, Build build);
  // Like run(), but makes up for what only some versions of gcc refuse; see compiler_versions.h.
  std::string run_compiler(std::vector<std::string> arguments, const std::string& source,
                           int mendings_left = 20) const;
  void merge(const std::vector<Object>& objects, Build build) const;
  // These are in adapter_build.cc, with compile_adapter() and require_working().
  void compile_course_code(const Files& submitted, const std::vector<std::string>& header_folders);
  void compile_with_students_headers(const Files& submitted,
                                     const std::vector<std::string>& header_folders);
  std::string compile_course_code_alone(const Files& submitted);
  std::string uncalled_function(const std::vector<std::string>& inline_functions) const;
  void refuse_hidden_function(const Files& submitted);
  void require_whole_adapter();
  [[noreturn]] void blame_adapter(std::string messages);

  const TempFolder& folder_;
  const Interface& interface_;
  const BuildSettings& settings_;
  const Sandbox& sandbox_;
  std::string main_file_;
  std::atomic<std::size_t> compiled_ = 0;
  std::vector<Object> adapter_;  // The adapter itself, and then the course's helper sources.
  std::vector<std::string>
      adapter_header_folders_;             // The submission's, if it was built with those.
  std::set<std::string> undeclared_;       // The optional functions that it was built without.
  std::vector<std::string> redirections_;  // See call_redirections().
};

// Returns a text that changes whenever the installed compilers, linker or Valgrind do.
std::string toolchain_identity();

}  // namespace buddylab
