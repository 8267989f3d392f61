#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "allocator/heap.h"
#include "support/files/files.h"
#include "tools/grader/heap_picture.h"
#include "tools/grader/stage.h"

namespace buddylab {

enum class Verdict { kPass, kFail, kSkip };
// How much a student sees of a check: everything, only its verdict and marks, or only its share of
// a total for all the hidden checks.
enum class Disclosure { kAll, kVerdict, kHidden };
enum class Status { kGraded, kBuildFailed, kGraderError };

// What a reproducer is written in.
enum class ReproducerLanguage { kTrace, kC };

// The expected and the actual heap after one step of a reproducer. For a long heap, it holds only a
// window of blocks around the first difference.
struct HeapFrame {
  std::string step;
  std::vector<Block> expected;
  std::optional<std::vector<Block>> actual;  // Empty if virtual_info showed no readable heap.
};

// A line of the submission that a failure points to.
struct BlamedLine {
  std::string file;
  unsigned line = 0;
  std::string why;      // Why it is shown. It never says how to mend the line.
  std::string text;     // The line itself.
  std::string warning;  // What the compiler said of it, if anything.
};

inline constexpr std::size_t kMostBlamedLines = 5;

// What a check is known by. `Named` is a Check or a CheckSpec.
template <class Named>
std::string name_in_part(const Named& check) {
  return check.part.empty() ? check.name : check.name.substr(check.part.size() + 1);
}

// The keys of a rubric's [checks] that apply to it, from the widest to the narrowest.
template <class Named>
std::vector<std::string> rubric_keys(const Named& check) {
  return {check.group, check.part + "/" + check.group, name_in_part(check), check.name};
}

// What is stored of one check. Only the pipeline fills it in, from the check's Outcome.
struct Check {
  std::string name;
  std::string group;
  std::string description;
  Disclosure disclosure = Disclosure::kAll;

  Verdict verdict = Verdict::kSkip;
  double credit = 0;    // The share of its marks that was earned, from 0 to 1.
  bool counted = true;  // False if it was not run, through no fault of the submission.
  double score = 0;
  double max_score = 0;

  std::string observed;    // What happened, and what was expected.
  std::string cause;       // An id of the mistake.
  std::string hint;        // Names the mistake, where the evidence does.
  std::string reproducer;  // The fewest calls that were found to show the failure.
  ReproducerLanguage reproducer_language = ReproducerLanguage::kTrace;
  std::vector<HeapFrame> frames;
  std::string title;              // The cause in a few plain words, as the heading of its finding.
  std::vector<BlamedLine> lines;  // The likeliest first.
  double penalty = 0;             // What a broken rule took off the total, besides its own marks.

  // If students hand in several allocators, the one that this is about. Its name then starts with
  // this and a slash.
  std::string part;

  // The name of the check that is the example of this one's finding. If it is empty, as in a result
  // of an earlier release, the checks that have one cause are one finding.
  std::string finding;

  Stage stage = Stage::kInit;  // Of the calls that it makes.
  // The rest are only set for the example of a finding.
  Stage failing_stage = Stage::kInit;  // Of the fewest calls that go wrong.
  bool is_unwritten = false;           // That stage's function does nothing yet.
  std::optional<HeapPicture> picture;

  // See Outcome. If all these checks are withdrawn, it gets that credit.
  double withheld_credit = 0;
  std::vector<std::string> withheld_by;

  bool has_named_cause() const { return !cause.starts_with("unknown/"); }
  // Whether `cause` stands for one mistake, and not for all that disclose() has taken out.
  bool has_disclosed_cause() const { return cause != "undisclosed" && cause != "hidden"; }
  double marks_lost() const { return max_score - score + penalty; }
  std::string message() const { return hint.empty() ? observed : observed + "\n" + hint; }
};

// A figure by which a class can be ranked.
struct Measure {
  std::string name;  // Such as "utilisation (%)".
  double value = 0;
  bool lower_is_better = false;
};

// Utilisation over the course of one workload, for the submission and for allocators to compare
// with.
struct Plot {
  struct Curve {
    std::string name;
    std::vector<double> shares;  // From 0 to 1, at even intervals.
  };

  std::string title;
  std::vector<Curve> curves;
};

// The mark for a whole assignment, where that is more than the score of the checks.
struct FinalMark {
  struct Component {
    std::string what;             // Such as "oral" or "2 days late".
    std::optional<double> marks;  // Empty until it is known. It is negative if it takes marks off.
    std::optional<double> out_of;

    bool operator==(const Component&) const = default;
  };

  // What a marker wrote to the student.
  struct Comment {
    std::string text;
    std::string file;  // Empty unless it is about a line.
    unsigned line = 0;
    std::vector<std::string> code;  // That line, after a few of those above it.

    std::string place() const { return file.empty() ? "" : file + ":" + std::to_string(line); }
    bool operator==(const Comment&) const = default;
  };

  std::optional<double> score;  // Empty until every part is known.
  double max_score = 0;
  std::vector<Component> parts;
  std::string reason;  // What the staff wrote about it.
  std::vector<Comment> comments;

  bool operator==(const FinalMark&) const = default;
};

// How a result differs from an earlier one of the same student.
struct Changes {
  std::vector<std::string> mended;  // Causes.
  std::vector<std::string> added;
  std::vector<std::string> for_another_reason;  // Checks that failed then and fail now.
  std::vector<std::string> summary;             // All of it in sentences.
};

// All the text in a result has been through printable().
struct Result {
  std::string assignment;
  std::string version;  // Of the buddylab that made this.
  std::string suite;    // A digest of the traces and the rubric that it was made with.
  Status status = Status::kGraded;
  std::string message;  // Why it was not graded.
  double score = 0;
  double max_score = 0;
  double penalty = 0;  // Already taken off the score.
  std::vector<Check> checks;
  std::vector<std::string> notes;  // Worth knowing, and of no effect on the score.
  std::vector<std::string> protections;
  // The sources that were compiled. The allocator's main file is the first.
  std::vector<std::string> files;
  // Why a person should look at this result before it counts.
  std::vector<std::string> doubts;
  std::vector<Measure> measures;
  std::vector<Plot> plots;
  std::optional<FinalMark> final_mark;
  std::optional<Changes> changes;
  Files sources;  // Those that the pictures refer to.

  // Returns the check called `name`, or nullptr if the rubric has switched it off.
  const Check* find(std::string_view name) const {
    for (const Check& check : checks) {
      if (check.name == name) return &check;
    }
    return nullptr;
  }
  Check* find(std::string_view name) { return const_cast<Check*>(std::as_const(*this).find(name)); }
};

}  // namespace buddylab
