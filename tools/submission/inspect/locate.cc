#include "tools/submission/inspect/locate.h"

#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <mutex>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tools/submission/inspect/elf_tables.h"

namespace buddylab {
namespace {

std::string_view without_dot(std::string_view path) {
  while (path.starts_with("./")) path.remove_prefix(2);
  return path;
}

class DebugInfo {
 public:
  explicit DebugInfo(const Object& object) : source_(object.source) {
    // find_debuginfo always fails, so that libdw never opens a separate debug file that the
    // object names.
    static const Dwfl_Callbacks callbacks{.find_debuginfo = [](auto...) { return -1; },
                                          .section_address = dwfl_offline_section_address};
    session_.reset(dwfl_begin(&callbacks));
    module_ = dwfl_report_offline(session_.get(), "", object.path.c_str(), -1);
    dwfl_report_end(session_.get(), nullptr, nullptr);
  }

  Dwfl_Module* module() const { return module_; }

  SourceLine place(const char* file, int line) const {
    if (file == nullptr) return {source_};
    return {std::string(without_dot(file)), static_cast<unsigned>(line)};
  }

 private:
  std::lock_guard<std::mutex> lock_{libdw_mutex()};
  std::string source_;
  std::unique_ptr<Dwfl, decltype(&dwfl_end)> session_{nullptr, dwfl_end};
  Dwfl_Module* module_;
};

// Whether this describes a function, or a variable that is not on the stack.
bool has_fixed_address(Dwarf_Die* die) {
  if (dwarf_tag(die) == DW_TAG_subprogram)
    return dwarf_hasattr(die, DW_AT_low_pc) != 0 || dwarf_hasattr(die, DW_AT_ranges) != 0 ||
           dwarf_hasattr(die, DW_AT_inline) != 0;
  Dwarf_Attribute location;
  Dwarf_Block block;
  return dwarf_tag(die) == DW_TAG_variable &&
         dwarf_formblock(dwarf_attr(die, DW_AT_location, &location), &block) == 0 &&
         block.length > 0 && (block.data[0] == DW_OP_addr || block.data[0] == DW_OP_const8u);
}

// gcc gives a function that a system header declares the place of that declaration, and the
// course's headers count as such. The start of its code then says where it is defined.
SourceLine place_of_definition(const DebugInfo& info, Dwarf_Die* die, int line) {
  SourceLine declared = info.place(dwarf_decl_file(die), line);
  Dwarf_Addr start = 0;
  Dwarf_Die unit;
  if (dwarf_lowpc(die, &start) != 0) return declared;
  Dwarf_Line* const first = dwarf_getsrc_die(dwarf_diecu(die, &unit, nullptr, nullptr), start);
  if (first == nullptr || dwarf_lineno(first, &line) != 0) return declared;
  SourceLine defined = info.place(dwarf_linesrc(first, nullptr, nullptr), line);
  return defined.file == declared.file ? declared : defined;
}

void collect_definitions(const DebugInfo& info, Dwarf_Die die, int depth,
                         std::vector<SourceSite>& sites) {
  do {
    int line = 0;
    if (has_fixed_address(&die) && dwarf_diename(&die) != nullptr &&
        dwarf_decl_line(&die, &line) == 0) {
      sites.push_back({dwarf_diename(&die), place_of_definition(info, &die, line)});
    }
    Dwarf_Die child;
    if (depth < 64 && dwarf_child(&die, &child) == 0)
      collect_definitions(info, child, depth + 1, sites);
  } while (dwarf_siblingof(&die, &die) == 0);
}

// Whether `symbol` is the linker's name for the variable or function `name`. For a local static
// called count, gcc makes a symbol such as "count.0", and g++ one such as "_ZZ4mainE5count".
bool is_symbol_of(const std::string& symbol, const std::string& name) {
  return symbol.substr(0, symbol.find('.')) == name ||
         (symbol.starts_with("_Z") &&
          symbol.find(std::to_string(name.size()) + name) != std::string::npos);
}

}  // namespace

std::vector<SourceSite> locate_definitions(const Object& object,
                                           const std::vector<std::string>& symbols) {
  if (symbols.empty()) return {};
  const DebugInfo info(object);
  std::vector<SourceSite> known;
  Dwarf_Addr bias = 0;
  for (Dwarf_Die* unit = nullptr;
       (unit = dwfl_module_nextcu(info.module(), unit, &bias)) != nullptr;) {
    collect_definitions(info, *unit, 0, known);
  }
  std::vector<SourceSite> sites;
  for (const std::string& symbol : symbols) {
    if (sites.size() == 100) break;
    const auto found = std::ranges::find_if(
        known, [&](const SourceSite& site) { return is_symbol_of(symbol, site.name); });
    sites.push_back(found == known.end() ? SourceSite{symbol, {object.source}} : *found);
    if (found != known.end()) known.erase(found);
  }
  return sites;
}

std::vector<SourceSite> locate_uses(const Object& object, const std::set<std::string>& symbols) {
  if (symbols.empty()) return {};
  const DebugInfo info(object);
  Dwarf_Addr bias = 0;
  const ElfTables tables(dwfl_module_getelf(info.module(), &bias));
  std::vector<SourceSite> sites;
  for (const ElfTables::Relocation& use : tables.relocations()) {
    const std::string symbol(use.symbol);
    if (!symbols.contains(symbol)) continue;
    const Dwarf_Addr address = bias + use.section->header.sh_addr + use.offset;
    int line = 0;
    const char* const file = dwfl_lineinfo(dwfl_module_getsrc(info.module(), address), nullptr,
                                           &line, nullptr, nullptr, nullptr);
    sites.push_back({symbol, info.place(file, line)});
  }
  for (const std::string& symbol : symbols) {
    if (std::ranges::count(sites, symbol, &SourceSite::name) == 0)
      sites.push_back({symbol, {object.source}});
  }
  return sites;
}

std::optional<std::uint64_t> size_of_type(const Object& object, const std::string& name) {
  const DebugInfo info(object);
  Dwarf_Addr bias = 0;
  Dwarf_Die* const unit = dwfl_module_nextcu(info.module(), nullptr, &bias);
  Dwarf_Die die;
  if (unit == nullptr || dwarf_child(unit, &die) != 0) return std::nullopt;
  do {
    const bool is_type =
        dwarf_tag(&die) == DW_TAG_typedef || dwarf_tag(&die) == DW_TAG_structure_type;
    Dwarf_Word size = 0;
    if (is_type && dwarf_diename(&die) != nullptr && dwarf_diename(&die) == name &&
        dwarf_aggregate_size(&die, &size) == 0)
      return size;
  } while (dwarf_siblingof(&die, &die) == 0);
  return std::nullopt;
}

// Reads the .ci file that gcc's -fcallgraph-info writes beside the object. The label of each
// function there ends with a list of its dynamic stack allocations, in which alloca has no name:
// "\n2 dynamic objects\n row a.c:5:7\n (null) a.c:6:9".
std::vector<SourceSite> locate_dynamic_stack(const Object& object) {
  constexpr std::string_view kItem = "\\n ";
  const std::string graph = read_file(object.path.substr(0, object.path.rfind('.')) + ".ci");
  std::vector<SourceSite> sites;
  for (std::string_view line : split_lines(graph)) {
    line.remove_prefix(std::min(line.size(), line.find(" dynamic objects")));
    for (std::size_t at = 0; (at = line.find(kItem)) != std::string_view::npos;) {
      line.remove_prefix(at + kItem.size());
      const std::string_view item = line.substr(0, std::min(line.find(kItem), line.rfind('"')));
      const std::string_view name = item.substr(0, item.find(' '));
      const std::string_view place = trim(item.substr(name.size()));
      sites.push_back(
          {name == "(null)" ? "alloca" : "the variable-length array " + std::string(name),
           parse_source_line(place.substr(0, place.rfind(':')))});
    }
  }
  return sites;
}

}  // namespace buddylab
