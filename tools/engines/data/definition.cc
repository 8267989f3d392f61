#include "tools/engines/data/definition.h"

#include <algorithm>
#include <string_view>

#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/engines/data/embedded.h"
#include "tools/sandbox/filters.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/find/sources.h"

namespace buddylab {
namespace {

// Addresses are reported from the start of the grader's heap, so that must lie below an own one.
constexpr std::uint64_t kBelowAnyMapping = 1 << 28;

// Fills in {POLICY}, {alignment} and {heap_bytes}.
std::string flag_for(std::string flag, const Definition::Edition& edition) {
  std::string policy = edition.policy;  // As a macro, such as FIRST_FIT.
  for (char& letter : policy) letter = letter == '-' ? '_' : static_cast<char>(letter - 'a' + 'A');
  flag = replace_all(flag, "{POLICY}", policy);
  flag = replace_all(flag, "{alignment}", std::to_string(edition.alignment));
  return replace_all(flag, "{heap_bytes}", std::to_string(edition.heap_bytes));
}

// The text without its comments, and with a line for each statement.
std::string statements_of(std::string_view text) {
  std::string code;
  for (const std::string_view token : c_tokens(text))
    code.append(token).append(token == ";" || token == "{" || token[0] == '#' ? "\n" : " ");
  return code;
}

bool has_line_like(std::string_view code, const Pattern& pattern) {
  return std::ranges::any_of(
      split_lines(code), [&](std::string_view line) { return pattern.search(line).has_value(); });
}

// Whether `text` is `original`, perhaps with more added.
bool is_copy_of(std::string_view text, std::string_view original) {
  const std::string code = statements_of(text);
  const std::string original_code = statements_of(original);
  return std::ranges::all_of(split_lines(original_code), [&](std::string_view line) {
    return code.find(trim(line)) != std::string::npos;
  });
}

}  // namespace

Conventions::SizeZero Definition::zero_convention() const {
  return size_zero == SizeZero::kBlock      ? Conventions::SizeZero::kBlock
         : size_zero == SizeZero::kOnlyNull ? Conventions::SizeZero::kOnlyNull
                                            : Conventions::SizeZero::kEither;
}

const Definition::Edition& Definition::edition_of(const Submission& submission,
                                                  const Interface& interface) const {
  if (editions.empty()) return usual;
  std::vector<std::string> paths = {
      submission.entry.empty() ? find_entry(submission.files, interface) : submission.entry};
  for (const auto& [path, text] : submission.files) {
    // The assignment's own header serves every edition, so a copy of it tells nothing.
    const auto own = interface.headers.find(lower(name_of(path)));
    if (own != interface.headers.end() && !is_copy_of(text, own->second)) paths.push_back(path);
  }
  for (const std::string& path : paths) {
    const std::string text = statements_of(submission.files.at(path)) + "\n" +
                             (submission.make_flags ? "make:" + *submission.make_flags : "");
    const auto is_there = [&](const std::string& when) {
      return has_line_like(text, Pattern(when.c_str()));
    };
    for (const Edition& edition : editions) {
      if (std::ranges::all_of(edition.when, is_there)) return edition;
    }
  }
  return usual;
}

std::string group_by_folder(const std::string& name, const Rubric& rubric,
                            const std::string& other) {
  const std::string folder = name.substr(0, name.find('/'));
  const bool is_reserved =
      folder == "build" || folder == "rules" || folder == "utilisation" || folder == "speed";
  return rubric.groups.contains(folder) && !is_reserved ? folder : other;
}

Interface Definition::interface_for(const std::string& file, const Edition& edition) const {
  Interface interface{
      .entry = lower(stem_of(file)),
      .functions = {functions.init, functions.malloc, functions.free, functions.realloc,
                    functions.info},
      .optional_functions = other_functions,
      .driver = adapted_files().at(edition.bits == 32 ? "adapter_driver_32.o" : "adapter_driver.o"),
      .roles = functions,
      .global_bytes = edition.global_bytes};
  std::erase_if(interface.functions, [&](const std::string& function) {
    return function.empty() || std::ranges::count(other_functions, function) > 0;
  });
  const bool is_buddy = judge == Judging::kBuddy;
  const bool has_placement = is_buddy || judge == Judging::kExact;
  Adapter& adapter = interface.adapter.emplace(Adapter{
      .origin = origin,
      .starter_headers = starter_headers,
      .duties = duties,
      .bits = edition.bits == 32 ? Bits::k32 : Bits::kNative,
      .is_counted_optimised = is_optimised.value_or(true),
      .reads_students_headers = is_buddy || code.contains("adapter.cc"),
      .takes_inline_functions = is_buddy,
      .heap = heap,
      .heap_bytes = edition.heap_bytes,
      .heap_address = heap == wire::HeapSource::kOwn ? kBelowAnyMapping : edition.heap_address,
      .merges_output = judge == Judging::kExact || judge == Judging::kPrograms,
      .inits_once = inits_once,
      .skips_calls_on_nothing = is_buddy || (!passes_null && judge != Judging::kExact),
      .counts_from_own_pool = judge == Judging::kExact && heap == wire::HeapSource::kOwn});
  // Nearly every allocator reads the same bytes as several types.
  adapter.flags = {"-fno-strict-aliasing", is_optimised.value_or(!has_placement) ? "-O2" : "-O0"};
  // The sizes of the headers are read from the debug information.
  if (judge == Judging::kExact) adapter.flags.emplace_back("-fno-eliminate-unused-debug-types");
  for (const std::string& flag : edition.flags) adapter.flags.push_back(flag_for(flag, edition));
  adapter.files["adapter.h"] = adapted_files().at("adapter.h");
  for (const auto& [path, text] : code) {
    const bool is_course_header = path.starts_with("support/") && is_header(path);
    (is_course_header ? interface.headers[path.substr(path.find('/') + 1)] : adapter.files[path]) =
        decode_text(text) + (path.starts_with("adapter.") ? buddy.counting_code : "");
  }
  return interface;
}

}  // namespace buddylab
