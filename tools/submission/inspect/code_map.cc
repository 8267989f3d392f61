#include "tools/submission/inspect/code_map.h"

#include <elfutils/libdw.h>
#include <algorithm>
#include <filesystem>
#include <memory>
#include <mutex>

#include "tools/submission/inspect/elf_tables.h"

namespace buddylab {

CodeMap::CodeMap(const std::string& executable, const Files& sources) {
  const std::lock_guard lock(libdw_mutex());
  std::string bytes = read_file(executable);
  const std::unique_ptr<Elf, decltype(&elf_end)> elf(elf_memory(bytes.data(), bytes.size()),
                                                     elf_end);
  const ElfTables tables(elf.get());
  const auto start_symbol =
      std::ranges::find(tables.symbols, "__executable_start", &ElfTables::Symbol::name);
  const std::uint64_t start =
      start_symbol == tables.symbols.end() ? 0 : start_symbol->entry.st_value;

  for (const auto& [name, entry] : tables.symbols) {
    const int type = GELF_ST_TYPE(entry.st_info);
    if ((type != STT_FUNC && type != STT_OBJECT) || entry.st_size == 0) continue;
    (type == STT_FUNC ? functions_ : variables_)[entry.st_value - start] = {
        readable_symbol(name), entry.st_value - start + entry.st_size};
  }
  // Each basic block starts with a call of this hook.
  for (const ElfTables::Relocation& use : tables.relocations()) {
    if (use.symbol == "__sanitizer_cov_trace_pc") basic_blocks_.insert(use.offset - start);
  }

  const std::unique_ptr<Dwarf, decltype(&dwarf_end)> debug(
      dwarf_begin_elf(elf.get(), DWARF_C_READ, nullptr), dwarf_end);
  Dwarf_Die unit_die;
  for (Dwarf_CU* unit = nullptr;
       dwarf_get_units(debug.get(), unit, &unit, nullptr, nullptr, &unit_die, nullptr) == 0;) {
    Dwarf_Lines* rows = nullptr;
    std::size_t count = 0;
    if (dwarf_getsrclines(&unit_die, &rows, &count) != 0) continue;
    for (std::size_t i = 0; i < count; ++i) {
      Dwarf_Line* const row = dwarf_onesrcline(rows, i);
      Dwarf_Addr address = 0;
      int number = 0;
      bool is_end = false;
      dwarf_lineaddr(row, &address);
      dwarf_lineno(row, &number);
      dwarf_lineendsequence(row, &is_end);
      const char* const path = dwarf_linesrc(row, nullptr, nullptr);
      const std::string file =
          std::filesystem::path(path == nullptr ? "" : path).lexically_normal();
      std::optional<SourceLine>& line = lines_[address - start];
      if (!is_end && number > 0 && sources.contains(file))
        line = {file, static_cast<unsigned>(number)};
    }
  }
}

// A place is just past its call instruction, so the byte before it is the one to look up.
std::optional<SourceLine> CodeMap::line_at(std::uint32_t place) const {
  const auto after = lines_.lower_bound(place);
  return after == lines_.begin() ? std::nullopt : std::prev(after)->second;
}

std::set<std::string> CodeMap::files() const {
  std::set<std::string> names;
  for (const auto& [place, line] : lines_) {
    if (line) names.insert(line->file);
  }
  return names;
}

CodeMap::Symbols::const_iterator CodeMap::find_function(std::uint32_t place) const {
  const auto after = functions_.lower_bound(place);
  return after == functions_.begin() ? functions_.end() : std::prev(after);
}

std::string CodeMap::function_at(std::uint32_t place) const {
  const auto function = find_function(place);
  return function == functions_.end() ? "" : function->second.name;
}

std::size_t CodeMap::length_of_function_at(std::uint32_t place) const {
  const auto function = find_function(place);
  if (function == functions_.end()) return 0;
  std::set<SourceLine> lines;
  for (auto row = lines_.lower_bound(function->first);
       row != lines_.end() && row->first < function->second.end; ++row) {
    if (row->second) lines.insert(*row->second);
  }
  return lines.size();
}

std::vector<SourceLine> CodeMap::lines_of_basic_block(std::uint32_t place) const {
  const auto function = find_function(place);
  if (function == functions_.end()) return {};
  // A relocation may be one byte into its instruction.
  const auto next_block = basic_blocks_.lower_bound(place);
  const std::uint64_t end = std::min(
      function->second.end, next_block == basic_blocks_.end() ? UINT64_MAX : *next_block - 1);
  std::vector<SourceLine> lines;
  const auto add = [&](const std::optional<SourceLine>& line) {
    if (line && (lines.empty() || lines.back() != *line)) lines.push_back(*line);
  };
  add(line_at(place));
  for (auto row = lines_.lower_bound(place); row != lines_.end() && row->first < end; ++row)
    add(row->second);
  return lines;
}

}  // namespace buddylab
