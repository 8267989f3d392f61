#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "golden/replay/ending.h"
#include "tools/grader/findings/catalogue.h"

namespace buddylab {

// A kind of mistake, and what there is to say about this instance of it.
struct Cause {
  std::string id;
  std::string heading;
  std::string hint;         // It states only what the rules say, and what was seen or tried.
  bool is_symptom = false;  // It says what goes wrong, but not why.
  // The ids of broader mistakes that would explain this one. If a submission has one of them too,
  // the two are a single finding.
  std::vector<std::string> follows_from;
  // The index of the call that makes the mistake, if the last call only reveals it.
  std::optional<std::size_t> earlier_call;
  bool may_be_later_call = false;  // Or it is made by one between that and the last.
};

// The key of an entry of the catalogue. A key that is not there does not compile.
struct CauseKey {
  consteval CauseKey(const char* key) {
    for (const std::span<const CatalogueEntry> list :
         {std::span<const CatalogueEntry>(kMistakes), {kSymptoms}}) {
      for (const CatalogueEntry& each : list) {
        if (each.key != key) continue;
        entry = each;
        return;
      }
      is_symptom = true;
    }
    throw std::logic_error("this cause is not in the catalogue");
  }

  CatalogueEntry entry;
  bool is_symptom = false;
};

// A cause from the catalogue. `hint`, if it is given, takes the place of the catalogue's.
Cause cause(CauseKey key, std::string hint = "");

// The same, with `subject` in place of each {}.
Cause cause_about(CauseKey key, std::string_view subject, std::string hint = "");

// For a sound call of `function` that crashed, hung, flooded the output or ended the program.
Cause cause_of_stop(const Ending& ending, std::string_view function);

}  // namespace buddylab
