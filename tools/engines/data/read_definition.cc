// Reads an assignment.toml, and checks every key.
#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "golden/model/model.h"
#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/driver/wire.h"
#include "tools/engines/data/definition.h"
#include "tools/engines/data/read_buddy.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/grader/rubric/toml_reader.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

using Edition = Definition::Edition;
using Judging = Definition::Judging;

void read_string(TableReader& table, std::string_view key, std::string& value) {
  table.exact<std::string>(key, value, "a string");
}

// Reads the last key of a table. If `may_be_list`, it may have several regular expressions.
std::vector<std::string> read_when(TableReader& table, bool may_be_list) {
  std::vector<std::string> all(1);
  const toml::node* const node = table.get("when");
  if (may_be_list && node != nullptr && node->is_array())
    table.strings("when", all);
  else
    read_string(table, "when", all[0]);
  table.finish();
  const auto is_pattern = [](const std::string& when) {
    try {
      return !when.empty() && !Pattern(when.c_str()).search("");
    } catch (const std::runtime_error&) {
      return false;
    }
  };
  table.require(!all.empty() && std::ranges::all_of(all, is_pattern), "when",
                "this needs `when`: a regular expression that some, but not all, lines match");
  return all;
}

// Reads the tables that are headed [[key]].
template <class Read>
void read_each(TableReader& file, const std::string& key, const std::string& source, Read read) {
  file.list(key, "tables, each headed [[" + key + "]]", [&](const toml::node& item) {
    if (!item.is_table()) return false;
    TableReader table(*item.as_table(), source);
    read(table);
    return true;
  });
}

void read_heap_bytes(TableReader& table, Judging judge, std::uint64_t& bytes) {
  const bool is_exact = judge == Judging::kExact;
  table.number("heap_bytes", bytes, is_exact || judge == Judging::kBuddy ? 1 << 9 : 1 << 16,
               is_exact ? 0x1p30 : 0x1p36);
}

void read_edition(TableReader& table, Judging judge, Edition& edition) {
  table.strings("flags", edition.flags);
  table.number("bits", edition.bits, 32, 64);
  table.number("alignment", edition.alignment, 1, judge == Judging::kExact ? 64 : 4096);
  read_heap_bytes(table, judge, edition.heap_bytes);
  table.number("heap_address", edition.heap_address, 0, 0x1p46);
  table.number("global_bytes", edition.global_bytes, 0, 0x1p63);
  table.require(edition.bits == 64 || (edition.bits == 32 && judge != Judging::kPrograms), "bits",
                "bits must be 32 or 64, and 64 for test programs");
  table.require(std::has_single_bit(edition.alignment), "alignment",
                "alignment must be a power of two");
  table.require(edition.heap_address % (1 << 16) == 0 &&
                    (edition.heap_address == 0 || edition.heap_address >= 1 << 28),
                "heap_address",
                "heap_address must be a multiple of 0x10000, and at least 0x10000000");
  table.require(
      edition.bits == 64 || (edition.heap_bytes <= 1 << 30 && edition.heap_address < 1U << 31),
      "bits", "with 32 bits, the heap must be at most 1 GiB, and start below 2 GiB");
}

void read_functions(TableReader& table, Definition& definition) {
  static const Pattern identifier(R"([A-Za-z_]\w*(::[A-Za-z_]\w*)*)");
  Interface::Roles& roles = definition.functions;
  std::vector<std::pair<std::string, std::string*>> all = {{"init", &roles.init},
                                                           {"malloc", &roles.malloc},
                                                           {"free", &roles.free},
                                                           {"realloc", &roles.realloc},
                                                           {"check", &roles.info}};
  const bool is_buddy = definition.judge == Judging::kBuddy;
  if (is_buddy) all.emplace_back("dump", &definition.buddy.reports.dump_function);
  for (const auto& [key, name] : all) read_string(table, key, *name);
  table.strings("others", definition.other_functions);
  table.finish();
  for (const auto& [key, name] : all) {
    const bool may_be_absent = name != &roles.malloc && name != &roles.free;
    table.require(identifier.match(*name) || (may_be_absent && name->empty()), key,
                  fmt::format("{} must be the name of the student's function for that", key));
    table.require(*name != "malloc" && *name != "free" && *name != "realloc", key,
                  fmt::format("{0} is the C library's name. Rename it with flags = "
                              "[\"-D{0}=my_{0}\"], and give the new name here",
                              *name));
    if (name->empty()) continue;
    definition.duties.push_back({"adapter_" + key, *name, table.place_of(key)});
    // Without one of these, a buddy allocator loses only the checks that call it.
    if (is_buddy && may_be_absent && name != &roles.init)
      definition.other_functions.push_back(*name);
  }
  table.require(!roles.init.empty() || definition.heap != wire::HeapSource::kRegion, "init",
                "a heap that is a region needs an init function to take it. If the allocator finds "
                "its own memory, say heap = \"own\"");
}

void read_header(TableReader& table, std::string_view key, Definition::Header& header) {
  const toml::node* const node = table.get(key);
  node != nullptr && node->is_array() ? table.strings(key, header.types)
                                      : table.number(key, header.bytes, 1, 256);
  table.require(header.bytes > 0 || !header.types.empty(), key,
                fmt::format("{} must be a size, or a list of names that its type may have", key));
}

// The keys of [placement] that a rubric's [task] may set too.
void read_builds(TableReader& table, Definition::Placement& placement) {
  table.strings("policies", placement.policies);
  const auto is_policy = [&](const std::string& name) {
    return find_model(name) && name.ends_with("-fit") &&
           std::ranges::count(placement.policies, name) == 1;
  };
  table.require(!placement.policies.empty() && std::ranges::all_of(placement.policies, is_policy),
                "policies",
                "policies must list some of \"first-fit\", \"best-fit\", \"next-fit\" and "
                "\"worst-fit\", each once");
  std::vector<std::uint64_t> alignments;
  const bool is_given =
      table.list("alignments", "different powers of two, up to 64", [&](const toml::node& item) {
        const auto alignment = alignments.emplace_back(item.value_or(0));
        return std::has_single_bit(alignment) && alignment <= 64 &&
               std::ranges::count(alignments, alignment) == 1;
      });
  table.require(!is_given || !alignments.empty(), "alignments", "alignments must not be empty");
  if (is_given) placement.alignments = alignments;
}

void read_exact(TableReader& file, Definition& definition) {
  Definition::Placement& placement = definition.placement;
  placement.alignments = {definition.usual.alignment};
  file.table("placement", [&](TableReader& table) {
    read_builds(table, placement);
    read_header(table, "used_header", placement.used_header);
    read_header(table, "free_header", placement.free_header);
    table.choice<bool>("when_full", placement.exits_when_full, {"null", "exit"});
    read_string(table, "leak_warning", placement.leak_warning);
  });
  file.table("output", [&](TableReader& table) {
    read_string(table, "malloc", placement.malloc_line);
    read_string(table, "free", placement.free_line);
    read_string(table, "full", placement.full_line);
  });
  file.require(file.get("placement") != nullptr, "judge", "this judge needs a [placement] table");
}

void read_programs(TableReader& file, const std::string& source, Definition& definition) {
  file.number("program_seconds", definition.program_seconds, 0.1, 600);
  read_each(file, "cause", source, [&](TableReader& table) {
    Definition::KnownCause& cause = definition.causes.emplace_back();
    read_string(table, "id", cause.id);
    read_string(table, "title", cause.title);
    read_string(table, "function", cause.function);
    cause.when = read_when(table, false)[0];
    table.require(!cause.id.empty() && !cause.title.empty(), "id",
                  "a cause needs an id and a title");
  });
}

void read_keys(TableReader& file, const std::string& source, const Rubric& own,
               Definition& definition) {
  enum class NullPointer { kAllowed, kNever, kRefused };
  NullPointer null_pointer = NullPointer::kAllowed;
  bool is_never_too_large = false;
  read_string(file, "name", definition.name);
  file.choice<Judging>("judge", definition.judge, {"any", "exact", "programs", "buddy"});
  const Judging judge = definition.judge;
  file.strings("files", definition.files);
  file.strings("ignore", definition.ignored_files);
  file.choice<wire::HeapSource>("heap", definition.heap, {"region", "sbrk", "own"});
  file.number("largest_request", definition.largest_request, 1 << 8, 0x1p32);
  file.choice<bool>("too_large", is_never_too_large, {"null", "never"});
  definition.is_asked_too_much = !is_never_too_large;
  file.choice<bool>("init_calls", definition.inits_once, {"many", "once"});
  file.choice<bool>("library_memory", definition.may_use_library, {"forbidden", "allowed"});
  file.exact<bool>("optimise", definition.is_optimised, "true or false");
  const bool is_own_heap = definition.heap == wire::HeapSource::kOwn;
  definition.inits_once |= is_own_heap || judge == Judging::kBuddy;
  definition.may_use_library |= is_own_heap && !file.has("library_memory");
  std::vector<std::string> zero_rules = {"anything", "null", "never"};
  std::vector<std::string> null_rules = {"allowed", "never"};
  if (judge == Judging::kExact || judge == Judging::kBuddy) zero_rules.emplace_back("block");
  if (judge == Judging::kBuddy) null_rules.emplace_back("refused");
  file.choice<Definition::SizeZero>("size_zero", definition.size_zero, zero_rules);
  file.choice<NullPointer>("null_pointer", null_pointer, null_rules);
  definition.passes_null = null_pointer != NullPointer::kNever;
  definition.buddy.rules.refuses_null = null_pointer == NullPointer::kRefused;
  read_edition(file, judge, definition.usual);
  file.table("functions", [&](TableReader& table) { read_functions(table, definition); });
  if (judge == Judging::kExact) read_exact(file, definition);
  if (judge == Judging::kBuddy) read_buddy(file, definition);
  if (definition.takes_programs()) read_programs(file, source, definition);
  read_task(own, [&](TableReader& table) {
    if (judge != Judging::kBuddy) read_heap_bytes(table, judge, definition.usual.heap_bytes);
    if (judge == Judging::kExact) read_builds(table, definition.placement);
  });
  if (judge == Judging::kExact) {
    definition.usual.policy = definition.placement.policies[0];
    definition.usual.alignment = definition.placement.alignments[0];
  }
  read_each(file, "edition", source, [&](TableReader& table) {
    Edition& edition = definition.editions.emplace_back(definition.usual);
    read_string(table, "name", edition.name);
    table.exact<bool>("refuse", edition.is_refused, "true or false");
    read_string(table, "doubt", edition.doubt);
    read_edition(table, judge, edition);
    edition.when = read_when(table, true);
  });
  file.require(judge == Judging::kBuddy || !file.has("buddy"), "buddy",
               "[buddy] needs judge = \"buddy\" at the top of the file");
  file.finish();

  file.require(!definition.name.empty(), "name", "the assignment needs a name");
  const auto is_file_name = [&](const std::string& name) {
    return is_source(name) && name == name_of(name) &&
           std::ranges::count(definition.files, name) == 1;
  };
  file.require(!definition.files.empty() && std::ranges::all_of(definition.files, is_file_name),
               "files", "files must list what students hand in, such as [\"allocator.c\"]");
  file.require(!definition.functions.malloc.empty(), "functions",
               "[functions] must name the student's malloc and free");
  file.require(is_own_heap || judge != Judging::kPrograms, "heap",
               "judge = \"programs\" needs heap = \"own\", since a test program gives the "
               "allocator no heap");
  file.require(judge != Judging::kExact || definition.heap != wire::HeapSource::kSbrk, "heap",
               "the exact judge needs heap = \"region\" or \"own\"");
}

}  // namespace

Definition read_definition(const Files& suite, const std::string& origin, const Rubric& own) {
  const std::string source = origin + "/assignment.toml";
  Definition definition{.origin = origin};
  try {
    const toml::table table = toml::parse(decode_text(suite.at("assignment.toml")));
    TableReader file(table, source);
    read_keys(file, source, own, definition);
  } catch (const toml::parse_error& error) {
    throw InputError(
        fmt::format("{}:{}: {}", source, error.source().begin.line, error.description()));
  }
  if (suite.contains("adapter.c") == suite.contains("adapter.cc"))
    throw InputError(
        source +
        ":1: there must be an adapter.c beside it, or else an adapter.cc for functions of C++");
  definition.name = printable(definition.name);
  for (const auto& [path, text] : suite) {
    if (path == "adapter.c" || path == "adapter.cc" || path.starts_with("support/"))
      definition.code[path] = text;
    if (path.starts_with("starter/") && is_header(path))
      definition.starter_headers[path.substr(path.find('/') + 1)] = decode_text(text);
  }
  for (const Adapter::Duty& duty : definition.duties) {
    if (suite.contains("adapter.c") && duty.function != unqualified(duty.function))
      throw InputError(fmt::format("{}: {} is C++, so the adapter must be called adapter.cc",
                                   duty.place, duty.function));
  }
  return definition;
}

}  // namespace buddylab
