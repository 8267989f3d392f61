#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "golden/judge/heap_reports.h"
#include "golden/model/buddy_rules.h"
#include "support/files/files.h"
#include "tools/driver/wire.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"

namespace buddylab {

// What an assignment.toml says. Its keys are explained in docs/own-assignment.md.
struct Definition {
  // What decides whether an allocator is right: that its blocks are sound wherever they are; that
  // they are just where a fit policy puts them; the first, and the output of test programs; or that
  // they are where buddy rules allow.
  enum class Judging { kAny, kExact, kPrograms, kBuddy };
  // What a request for 0 bytes gives.
  enum class SizeZero { kAnything, kOnlyNull, kNeverAsked, kBlock };

  // The keys that may differ between the editions of a course.
  struct Edition {
    std::string name;
    std::vector<std::string> when;  // Regular expressions that lines of such a submission match.
    bool is_refused = false;
    std::string doubt;  // Why a person should look at every mark of this edition, if one should.
    std::vector<std::string> flags;
    std::uint64_t bits = 64;
    std::uint64_t alignment = 8;
    std::uint64_t heap_bytes = std::uint64_t{64} << 20;
    std::uint64_t heap_address = 0;
    std::uint64_t global_bytes = UINT64_MAX;
    std::string policy;  // Under the exact judge, each policy and alignment is a build of its own.
  };

  // The size of a header: that of the first of `types` that the student defines, or else `bytes`.
  struct Header {
    std::vector<std::string> types;
    std::uint64_t bytes = 0;
  };

  // The [placement] and [output] tables, for the exact judge.
  struct Placement {
    std::vector<std::string> policies = {"first-fit"};
    std::vector<std::uint64_t> alignments;
    Header used_header;
    Header free_header;
    bool exits_when_full = false;
    std::string leak_warning;  // The function that is to warn of leaks at exit, if any is.
    // What the calls print, with {offset} and {size}. They are empty if nothing is required.
    std::string malloc_line;
    std::string free_line;
    std::string full_line;
  };

  // The [buddy] table, and what the other keys mean for it.
  struct Buddy {
    BuddyRules rules;
    HeapReports reports;
    std::string counting_code;  // C that is added to the adapter, for the counters.
  };

  // A mistake that test programs can show. `when` is a regular expression for
  // "CHECK: EXPECTED LINE => PRINTED LINE".
  struct KnownCause {
    std::string when;
    std::string id;
    std::string title;
    std::string function;  // Where to look, if no line stands out.
  };

  std::string name;
  std::string origin;  // The folder that it came from, for messages.
  Judging judge = Judging::kAny;
  std::vector<std::string> files;  // One for each allocator that students hand in.
  std::vector<std::string>
      ignored_files;  // Of other coursework, which may have the same functions.
  Interface::Roles functions;
  std::vector<Adapter::Duty> duties;
  std::vector<std::string> other_functions;  // Those that a submission may lack.
  wire::HeapSource heap = wire::HeapSource::kRegion;
  std::uint64_t largest_request = UINT64_MAX;
  bool is_asked_too_much = true;  // Whether a larger request than that is ever made.
  bool inits_once = false;
  bool may_use_library = false;      // Whether bookkeeping may come from the library's allocator.
  std::optional<bool> is_optimised;  // By default that depends on the judge.
  SizeZero size_zero = SizeZero::kAnything;
  bool passes_null = true;  // Whether free and realloc are ever given NULL.
  Edition usual;            // For a submission that is of none of the `editions`.
  std::vector<Edition> editions;
  Placement placement;
  Buddy buddy;
  double program_seconds = 5;
  std::vector<KnownCause> causes;
  Files code;  // The adapter, and support/.
  Files starter_headers;

  bool takes_programs() const { return judge == Judging::kPrograms || judge == Judging::kBuddy; }
  // The conventions of a model, for `size_zero`.
  Conventions::SizeZero zero_convention() const;
  // The first edition whose `when` is in the allocator's source, or failing that in a header that
  // the course gave out. Either is read together with the flags of the Makefile.
  const Edition& edition_of(const Submission& submission, const Interface& interface) const;
  // `file` is one of `files`.
  Interface interface_for(const std::string& file, const Edition& edition) const;
};

// The group of the check called `name`: its top folder if the rubric has such a group for cases,
// and otherwise `other`.
std::string group_by_folder(const std::string& name, const Rubric& rubric,
                            const std::string& other);

// Reads the assignment.toml, the adapter and support/ of a suite, and what the [task] of the
// course's `own` rubric changes in them. Throws InputError, with the file and the line.
Definition read_definition(const Files& suite, const std::string& origin, const Rubric& own);

}  // namespace buddylab
